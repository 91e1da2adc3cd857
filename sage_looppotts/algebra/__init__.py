"""The affine Temperley-Lieb algebra and its modules."""
