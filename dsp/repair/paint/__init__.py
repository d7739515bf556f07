"""What was painted, and keeping a change inside it. Knows no method."""
