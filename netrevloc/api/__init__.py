"""The public functions. They turn whatever a user passes into the model, once."""
