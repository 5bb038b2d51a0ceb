"""S-parameters against frequency. `read` chooses the format."""
