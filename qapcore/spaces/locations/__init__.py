"""What `single`, `shared` and `spread` have in common: stations are assigned to locations that are given."""
