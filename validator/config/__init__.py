"""One loader per config format. Each gives settings in the shape of `hubgate.yml`."""
