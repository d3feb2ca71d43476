"""What every layer uses: errors, array types, text, kernels and the clock."""
