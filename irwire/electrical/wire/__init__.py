"""What the methods share in which the specimen heats itself."""
