"""Runs the Windows code under Wine, against a test driver written in C."""
