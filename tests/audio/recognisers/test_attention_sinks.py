"""The frames on which a deep encoder parks its attention survive subsampling and merging."""

from audio.recognisers.whisper import attention_sinks
from audio.recognisers.whisper.encoder import Encoder
from audio.recognisers.whisper.model_folder import open_whisper_weights
from tests import real_models
from tests.sounds import opening


def test_a_deep_encoder_keeps_its_sinks_and_all_its_padding_until_they_are_known(monkeypatch):
    model = open_whisper_weights(real_models.tiny())
    sinks = (100, 971, 1456)
    monkeypatch.setattr(attention_sinks, "_MAX_LAYERS_WITHOUT_SINKS", 0)
    assert len(Encoder(model, 1, (), False)(opening()).sizes) == 1500
    monkeypatch.setitem(attention_sinks.KNOWN_SINKS, attention_sinks.fingerprint(model), sinks)
    sizes = Encoder(model, 1, (), False)(opening(), [0.8, 0.6, 0.5, 0.4, 0.3]).sizes
    assert len(sizes) < 300 and sizes.sum() == 1500
    assert set(sinks) <= set((sizes.cumsum() - sizes)[sizes == 1].tolist())
