"""What one page shows about identity: global identifiers, and things that it gives twice."""
