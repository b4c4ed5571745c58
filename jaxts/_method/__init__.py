"""What a method is, and all that methods share: declarations, rules, fitting and results."""
