"""The probability of a gene tree under birth and death with transfers, summed over roots and histories."""
