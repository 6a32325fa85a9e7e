"""Changes to a project: scenarios, rules, and edits to its floors."""
