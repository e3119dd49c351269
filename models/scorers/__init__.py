"""The published methods of sentence boundary detection, each in the terms of its paper.

- `ngram`: the hidden-event language model of Stolcke and Shriberg (1996).
- `voting` and `slm`: probabilistic voting and the structured language model of Mori et al. (2002).
- `bidirectional`: the maximum-entropy-weighted bidirectional n-gram of Liu and Zong (2003).
- `chinese_rules`: the keywords, patterns and verb types of Zong and Ren (2003).
- `hmm`, `maxent` and `prosody`: the two models with prosody that Liu et al. (2004) compare.

The models here take token ids, and know nothing of packs. `catalogue.SCORERS` lists the scorers
that users can choose, and `models.scoring.score` runs one by its name.
"""
