"""Getting the models from their publishers: what there is, downloading, converting and finding."""
