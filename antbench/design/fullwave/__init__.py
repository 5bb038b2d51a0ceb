"""Checking and tuning a patch in openEMS, a finite-difference time-domain solver."""
