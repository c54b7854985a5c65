"""From a finished store to what people look at."""
