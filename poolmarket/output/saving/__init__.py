"""Saved results, their migrations, and the finished work that a study resumes from."""
