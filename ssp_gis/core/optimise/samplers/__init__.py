"""Where new sites are tried. Each sampler offers spots to any objective."""
