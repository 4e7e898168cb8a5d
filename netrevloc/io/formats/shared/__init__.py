"""What several loaders use."""
