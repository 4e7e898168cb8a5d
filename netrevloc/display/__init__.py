"""What people look at: plots, the report, and summaries in words."""
