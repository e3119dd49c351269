"""Finding the sentence ends, commas, capitals and paragraphs of a transcript."""
