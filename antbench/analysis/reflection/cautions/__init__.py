"""Signs that a sweep shows something other than the antenna."""
