"""TIFF: float or 16-bit, one page or a stack, including those of ImageJ and OME."""
