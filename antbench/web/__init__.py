"""The live bench page: a thin front end over antbench.jobs."""
