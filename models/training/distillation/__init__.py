"""Training the shipped multilingual network by knowledge distillation. It needs torch.

A large XLM-RoBERTa, the *teacher*, learns marks and casing from the corpora, with a *style* vector
for the habits of each source. A smaller *student* then learns the teacher's predictions in one
chosen style, and is exported. The way in is `building.build_network`. The package is internal.
"""
