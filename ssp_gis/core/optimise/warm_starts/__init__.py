"""Quick ways to a good corridor under a range, which are tried before any sampler."""
