"""The public functions, which mirror the commands. `tandem_mip` exports them."""
