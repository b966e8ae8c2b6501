"""Readers for a user's own problems. Each refuses a doubtful file, with its line and the cause.

See chapter 5.
"""
