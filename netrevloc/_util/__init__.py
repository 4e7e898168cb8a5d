"""What has nothing to do with location."""
