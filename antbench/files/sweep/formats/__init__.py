"""The known formats, one module each, with a test for its signature and an exact reader."""
