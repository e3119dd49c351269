"""One network for marks and capitals in every language that XLM-RoBERTa knows. Internal."""
