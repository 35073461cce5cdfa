"""Methods for any reaction network. They read no files and draw nothing."""
