"""The deciders, their model for large n, and their query costs. Reach them through ``qbmpv``."""
