"""Pattern files of known formats. Each module has a test for its signature, and a reader."""
