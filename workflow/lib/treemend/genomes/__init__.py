"""What is learnt from all families together: rates by family and branch, and highways."""

FEWEST_FOR_FACTORS = 10  # Fewer families could not tell their own rates from the pooled ones.
