"""Stage 5: tables become the parts of an instance, which the model then validates."""
