"""Problems and their rules as plain arrays, which the searches' kernels take."""
