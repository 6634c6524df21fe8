"""Many runs of one case, over a grid or a list of changes."""
