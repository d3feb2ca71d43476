"""A comparison of methods: in the terminal, and as a folder of reports."""
