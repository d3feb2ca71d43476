"""What each family of problems brings to the commands, under the same file names.

`problems.kinds.family_module` loads them. docs/architecture.md says what each file must hold.
"""
