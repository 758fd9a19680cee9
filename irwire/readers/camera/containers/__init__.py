"""General formats for images and arrays, which know nothing of temperatures."""
