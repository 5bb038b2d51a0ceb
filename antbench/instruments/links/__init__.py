"""Byte pipes to instruments, and the message framing on top of them."""
