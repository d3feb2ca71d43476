"""Readers and writers of instances, charts, designs and results."""
