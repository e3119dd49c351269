"""Where each released name is today, by the module that had it.

A name's new place is a module, or `module:name` if it was also renamed. Whoever moves or renames
something that tests/data/released_names.txt lists changes its line here, or adds one.
"""

RELEASED_NAMES: dict[str, dict[str, str]] = {
    "audio.built_in": {
        "BuiltIn": "audio.built_in:PackagedWhisper",
        "TINY": "audio.built_in:PACKAGED_TINY_EN",
        "BASE": "audio.built_in:PACKAGED_BASE",
        "folder_of": "audio.built_in:locate_packaged_folder",
        "in_folder": "audio.built_in:find_packaged_whisper",
        "verified_parts": "audio.built_in:verify_packaged_parts",
    },
    "audio.catalogues": {
        "Offer": "audio.catalogues:CatalogueEntry",
        "fetch": "audio.catalogues:open_catalogue_url",
        "whisper_offers": "audio.catalogues:list_whisper_entries",
        "vosk_offers": "audio.catalogues:fetch_vosk_entries",
        "with_files": "audio.catalogues:resolve_entry_files",
        "find_offer": "audio.catalogues:find_catalogue_entry",
    },
    "audio.chunks": {
        "speech_chunks": "audio.chunks:split_into_chunks",
    },
    "audio.decoding": {
        "BLOCK": "audio.decoding:BLOCK_SAMPLES",
    },
    "audio.downloading": {
        "download": "audio.downloading:download_catalogue_model",
    },
    "audio.engine.alignment": {
        "token_times": "audio.engine.alignment:align_tokens",
        "time_attended": "audio.engine.alignment:find_attended_time",
    },
    "audio.engine.decoder": {
        "Sound": "audio.engine.decoder:CrossAttentionCache",
        "Pass": "audio.engine.decoder:DecoderOutput",
        "shortened": "audio.engine.decoder:truncate_cache",
    },
    "audio.engine.ears": {
        "Ear": "audio.engine.ears:EncodedChunk",
        "BuiltInWhisper": "audio.engine.ears:WhisperRecogniser",
    },
    "audio.engine.encoder": {
        "Encoded": "audio.engine.encoder:EncoderOutput",
        "merged": "audio.engine.encoder:merge_similar_frames",
    },
    "audio.engine.graph": {
        "Graph": "audio.engine.graph:GraphBuilder",
    },
    "audio.engine.network": {
        "Decoding": "audio.engine.network:DecodingResult",
        "Network": "audio.engine.network:WhisperModel",
    },
    "audio.engine.output": {
        "Chances": "audio.engine.output:TopTokens",
    },
    "audio.errors": {
        "library_problem": "audio.errors:describe_missing_library",
        "loading_problem": "audio.errors:describe_loading_error",
    },
    "audio.installing": {
        "install": "audio.installing:install_model",
        "uninstall": "audio.installing:uninstall_model",
    },
    "audio.kaldi": {
        "Vosk": "audio.kaldi:VoskRecogniser",
    },
    "audio.levelling": {
        "without_rumble": "audio.levelling:remove_rumble",
        "evened": "audio.levelling:apply_gain_control",
    },
    "audio.listening": {
        "Hearing": "audio.listening:Hypothesis",
        "listen": "audio.listening:transcribe_chunk",
        "hear": "audio.listening:decode_with_fallbacks",
        "placed": "audio.listening:align_to_recording",
        "troubles_in": "audio.listening:find_failed_spans",
    },
    "audio.model_file": {
        "ModelFile": "audio.model_file:CTranslate2Weights",
    },
    "audio.outline": {
        "peaks": "audio.outline:read_waveform_peaks",
    },
    "audio.pauses": {
        "fit_pauses": "audio.pauses:assign_pauses",
    },
    "audio.recogniser": {
        "HeardWord": "audio.recogniser:RecognisedWord",
    },
    "audio.retrying": {
        "PassingError": "audio.retrying:TransientError",
        "failure_of": "audio.retrying:classify_network_error",
        "patiently": "audio.retrying:call_with_retries",
    },
    "audio.seekable": {
        "seekable": "audio.seekable:ensure_seekable",
    },
    "audio.signal": {
        "RATE": "audio.signal:SAMPLE_RATE",
        "FRAME": "audio.signal:SAMPLES_PER_FRAME",
        "in_frames": "audio.signal:split_into_frames",
        "levels_db": "audio.signal:frame_levels_db",
        "audible": "audio.signal:amplify_if_quiet",
        "as_int16": "audio.signal:encode_pcm16",
        "runs": "audio.signal:find_true_runs",
        "speech_band": "audio.signal:speech_band_spectrum",
    },
    "audio.sources.container": {
        "guesses_length": "audio.sources.container:has_estimated_duration",
        "ContainerSource": "audio.sources.container:FFmpegReader",
    },
    "audio.sources.pieces": {
        "BLOCK": "audio.sources.pieces:BLOCK_SAMPLES",
        "pieces_of": "audio.sources.pieces:convert_frames",
        "silence": "audio.sources.pieces:generate_silence",
        "regrouped": "audio.sources.pieces:regroup_into_blocks",
        "first_piece": "audio.sources.pieces:join_first_pieces",
    },
    "audio.sources.sound_file": {
        "DamagedError": "audio.sources.sound_file:DamagedSoundFileError",
        "SoundFileSource": "audio.sources.sound_file:SoundFileReader",
    },
    "audio.spectrogram": {
        "HOP": "audio.spectrogram:MEL_HOP_LENGTH",
        "WINDOW_ROWS": "audio.spectrogram:MEL_FRAMES_PER_WINDOW",
        "log_mel": "audio.spectrogram:log_mel_spectrogram",
    },
    "audio.speech_models": {
        "DEFAULT_NAME": "audio.speech_models:DEFAULT_MODEL_NAME",
        "model_in": "audio.speech_models:find_model_in",
        "models_under": "audio.speech_models:find_models_under",
        "load": "audio.speech_models:load_recogniser",
        "workers_for": "audio.speech_models:count_workers",
        "base_model": "audio.speech_models:multilingual_default_model",
    },
    "audio.terms": {
        "squashed": "audio.terms:spelling_key",
        "terms_near": "audio.terms:select_hotwords",
        "with_terms_from": "audio.terms:merge_hotwords",
    },
    "audio.voice": {
        "VoiceDetector": "audio.voice:VoiceActivityDetector",
        "near_speech": "audio.voice:mark_frames_near_speech",
    },
    "audio.whisper_folder": {
        "ENGLISH_ONLY_VOCABULARY": "audio.whisper_folder:ENGLISH_ONLY_VOCABULARY_SIZE",
        "whisper_vocabulary": "audio.whisper_folder:read_whisper_vocabulary",
        "stored_config": "audio.whisper_folder:read_stored_config",
        "working_config": "audio.whisper_folder:read_config_with_defaults",
    },
    "audio.whisper_text": {
        "Spelling": "audio.whisper_text:WordTokenSpan",
        "mark_odds": "audio.whisper_text:punctuation_log_odds",
        "Script": "audio.whisper_text:WhisperTokenizer",
    },
    "core.abbreviations": {
        "with_abbreviations": "core.transcript.abbreviations",
    },
    "core.casing": {
        "capitalised": "core.transcript.casing",
        "inner_forms": "core.transcript.casing",
    },
    "core.changes": {
        "common_edges": "core.transcript.changes",
    },
    "core.cue_breaks": {
        "break_cost": "core.subtitles.break_costs",
        "leans_forward": "core.subtitles.break_costs",
    },
    "core.cue_rules": {
        "CueRules": "core.subtitles.rules",
        "RULE_TITLES": "core.subtitles.rules",
        "RULE_RANGES": "core.subtitles.rules",
        "Cue": "core.subtitles.rules",
        "width": "core.subtitles.rules",
        "faults": "core.subtitles.rules",
        "reasons": "core.subtitles.rules",
    },
    "core.cues": {
        "LONG_SILENCE_MS": "core.subtitles.cues",
        "make_cues": "core.subtitles.cues",
    },
    "core.desktop": {
        "set_launcher": "core.base.desktop_launcher",
    },
    "core.editing": {
        "set_mark": "core.transcript.editing.word_edits",
        "toggle_sentence_end": "core.transcript.editing.word_edits",
        "set_paragraph": "core.transcript.editing.word_edits",
        "retyped": "core.transcript.editing.word_edits",
        "replace_words": "core.transcript.editing.word_edits",
        "insert_words": "core.transcript.editing.word_edits",
        "delete_words": "core.transcript.editing.word_edits",
        "find": "core.transcript.editing.word_edits",
        "replace_all": "core.transcript.editing.word_edits",
        "editable_text": "core.transcript.editing.word_edits",
    },
    "core.errors": {
        "InputError": "core.base.errors",
        "explain": "core.base.errors",
    },
    "core.evaluation": {
        "carried_over": "core.punctuation.evaluation",
        "compare": "core.punctuation.evaluation",
        "figures": "core.punctuation.evaluation",
    },
    "core.evidence": {
        "Evidence": "core.punctuation.features",
        "gather": "core.punctuation.features",
    },
    "core.files": {
        "write_atomically": "core.base.files",
        "is_same_file": "core.base.files",
        "numbered": "core.base.files",
        "check_folder": "core.base.files",
        "replacing": "core.base.files",
        "fingerprint": "core.base.files",
        "unused_name": "core.base.files",
    },
    "core.folders": {
        "settings": "core.base.folders",
        "models": "core.base.folders",
        "packs": "core.base.folders",
        "autosaves": "core.base.folders",
        "unfinished": "core.base.folders",
        "logs": "core.base.folders",
        "playable": "core.base.folders",
    },
    "core.formats.captions": {
        "TIME_LINE": "core.importers.captions",
        "read_captions": "core.importers.captions",
        "is_captions": "core.importers.captions",
    },
    "core.formats.cued.block": {
        "TIME": "core.importers.blocks.block",
        "INLINE_TIME": "core.importers.blocks.block",
        "VOICE": "core.importers.blocks.block",
        "STYLING": "core.importers.blocks.block",
        "OVERRIDE": "core.importers.blocks.block",
        "Block": "core.importers.blocks.block",
        "seconds": "core.importers.blocks.block",
        "without_markup": "core.importers.blocks.block",
        "as_text": "core.importers.blocks.block",
    },
    "core.formats.cued.repeats": {
        "without_highlights": "core.importers.blocks.repeats",
        "unroll": "core.importers.blocks.repeats",
    },
    "core.formats.cued.words": {
        "words_of_blocks": "core.importers.blocks.words",
        "without_overrides": "core.importers.blocks.words",
    },
    "core.formats.document": {
        "FORMAT": "core.transcript.document",
        "VERSION": "core.transcript.document",
        "SUFFIX": "core.transcript.document",
        "to_document": "core.transcript.document",
        "read_tuning": "core.transcript.document",
        "is_document": "core.transcript.document",
        "from_document": "core.transcript.document",
    },
    "core.formats.encodings": {
        "MAX_MEGABYTES": "core.base.text_files",
        "WORD_JOINER": "core.base.text_files",
        "read_limited": "core.base.text_files",
        "visible": "core.base.text_files",
        "decode": "core.base.text_files",
    },
    "core.formats.kinds": {
        "EXPORT_FORMATS": "core.base.file_types",
        "TRANSCRIPT_SUFFIXES": "core.base.file_types",
        "RECORDING_SUFFIXES": "core.base.file_types",
        "extension": "core.base.file_types",
        "VIDEO_FORMATS": "core.base.file_types",
        "SLIDE_SUFFIXES": "core.base.file_types",
        "VIDEO_SUFFIXES": "core.base.file_types",
    },
    "core.formats.labels": {
        "speaker_names": "core.importers.speaker_labels",
        "labelled": "core.importers.speaker_labels",
    },
    "core.formats.layouts.columns": {
        "fits": "core.importers.layouts.columns",
        "read": "core.importers.layouts.columns",
    },
    "core.formats.layouts.ranges": {
        "fits": "core.importers.layouts.ranges",
        "read": "core.importers.layouts.ranges",
    },
    "core.formats.layouts.starts": {
        "fits": "core.importers.layouts.starts",
        "read": "core.importers.layouts.starts",
    },
    "core.formats.layouts.styled": {
        "fits": "core.importers.layouts.styled",
        "read": "core.importers.layouts.styled",
    },
    "core.formats.layouts.table": {
        "Layout": "core.importers.layouts.table",
        "LAYOUTS": "core.importers.layouts.table",
        "layout_of": "core.importers.layouts.table",
    },
    "core.formats.layouts.word_document": {
        "is_word_document": "core.importers.word_document",
        "check_unpacked_size": "core.importers.word_document",
        "word_text": "core.importers.word_document",
    },
    "core.formats.plain": {
        "words_of": "core.importers.plain_text",
        "read_plain": "core.importers.plain_text",
        "is_banner": "core.importers.plain_text",
        "line_words": "core.importers.plain_text",
    },
    "core.formats.readers": {
        "MAX_WORDS": "core.importers.readers",
        "Opened": "core.importers.readers",
        "parse": "core.importers.readers",
        "read": "core.importers.readers",
    },
    "core.formats.recognised": {
        "Entry": "core.importers.recogniser_json",
        "time_of": "core.importers.recogniser_json",
        "stated_language": "core.importers.recogniser_json",
        "timed_words": "core.importers.recogniser_json",
        "read": "core.importers.recogniser_json",
    },
    "core.formats.timed_words": {
        "looks_like_ctm": "core.importers.timed_words",
        "read_ctm": "core.importers.timed_words",
        "json_values": "core.importers.timed_words",
        "read_recognised": "core.importers.timed_words",
    },
    "core.glossary": {
        "ARROW": "core.transcript.glossary",
        "Glossary": "core.transcript.glossary",
        "parse_glossary": "core.transcript.glossary",
        "read_glossary": "core.transcript.glossary",
        "own_path": "core.transcript.glossary",
        "own_text": "core.transcript.glossary",
        "own_glossary": "core.transcript.glossary",
        "save_own": "core.transcript.glossary",
    },
    "core.hearing.contests": {
        "MARKS": "core.asr.decoding.confusion_network",
        "Reading": "core.asr.decoding.confusion_network",
        "Contest": "core.asr.decoding.confusion_network",
        "Heard": "core.asr.decoding.confusion_network",
        "compared": "core.asr.decoding.confusion_network",
    },
    "core.hearing.hearer": {
        "Draft": "core.compat.chunk_recogniser",
        "words_of": "core.compat.chunk_recogniser",
        "Hearer": "core.compat.chunk_recogniser",
    },
    "core.hearing.numerals": {
        "with_percent_signs": "core.asr.numerals",
    },
    "core.hearing.spellings": {
        "is_rare": "core.asr.spellings",
        "mended": "core.asr.spellings",
        "with_own_spellings": "core.asr.spellings",
    },
    "core.hearing.spoken_language": {
        "spoken_language": "core.asr.language.identification",
    },
    "core.hearing.weighing": {
        "WEIGHTS_FILE": "core.asr.decoding.confidence",
        "Features": "core.asr.decoding.confidence",
        "Weights": "core.asr.decoding.confidence",
        "Judged": "core.asr.decoding.confidence",
        "stored_weights": "core.asr.decoding.confidence",
        "reading_features": "core.asr.decoding.confidence",
        "word_features": "core.asr.decoding.confidence",
        "judged": "core.asr.decoding.confidence",
        "with_neighbours": "core.asr.decoding.confidence",
        "calibrated": "core.asr.decoding.confidence",
        "alone": "core.asr.decoding.confidence",
        "is_beyond_doubt": "core.asr.decoding.confidence",
    },
    "core.history": {
        "History": "core.transcript.history",
    },
    "core.languages": {
        "UNKNOWN": "core.transcript.languages",
        "NAMES": "core.transcript.languages",
        "language_code": "core.transcript.languages",
        "language_name": "core.transcript.languages",
        "written_marks": "core.transcript.languages",
        "find_pack": "core.transcript.languages",
        "open_pack": "core.transcript.languages",
        "guess_language": "core.transcript.languages",
        "CODES": "core.transcript.languages",
        "standard_code": "core.transcript.languages",
        "three_letter_code": "core.transcript.languages",
        "is_right_to_left": "core.transcript.languages",
        "with_own_marks": "core.transcript.languages",
    },
    "core.leaning": {
        "MAX_DECISIONS": "core.punctuation.learnt_bias",
        "MIN_DECISIONS": "core.punctuation.learnt_bias",
        "Decision": "core.punctuation.learnt_bias",
        "decisions_in": "core.punctuation.learnt_bias",
        "learnt_bias": "core.punctuation.learnt_bias",
        "remembered_decisions": "core.punctuation.learnt_bias",
        "remember_decisions": "core.punctuation.learnt_bias",
    },
    "core.library": {
        "known_models": "core.asr.model_registry",
        "named_model": "core.asr.model_registry",
        "model_for": "core.asr.model_registry",
        "models_in_use": "core.asr.model_registry",
        "choose_model": "core.asr.model_registry",
        "remember": "core.asr.model_registry",
    },
    "core.log": {
        "path": "core.base.log",
        "write": "core.base.log",
        "failure": "core.base.log",
    },
    "core.marking": {
        "with_marks_and_case": "core.punctuation.marks",
        "COMMA_ODDS": "core.punctuation.marks",
    },
    "core.opening_marks": {
        "with_opening_marks": "core.transcript.opening_marks",
    },
    "core.paragraphs": {
        "with_paragraphs": "core.punctuation.paragraphs",
    },
    "core.prose": {
        "written": "core.transcript.prose",
        "paragraph_spans": "core.transcript.prose",
        "speaker_label": "core.transcript.prose",
        "sentences": "core.transcript.prose",
        "paragraph_text": "core.transcript.prose",
        "as_prose": "core.transcript.prose",
        "without_fillers": "core.transcript.prose",
        "clock": "core.transcript.prose",
        "opens_sentence": "core.transcript.prose",
        "ends_paragraph": "core.transcript.prose",
        "space_between": "core.transcript.prose",
        "joined": "core.transcript.prose",
        "sentence_spans": "core.transcript.prose",
        "text_of": "core.transcript.prose",
    },
    "core.punctuation": {
        "check_scorer": "core.punctuation.sentence_ends",
        "punctuate": "core.punctuation.sentence_ends",
        "decide": "core.punctuation.sentence_ends",
    },
    "core.recognition.arriving": {
        "Revision": "core.asr.partial_results",
        "Arrivals": "core.asr.partial_results",
        "revised": "core.asr.partial_results",
    },
    "core.recognition.journal": {
        "MAX_MEGABYTES": "core.asr.journal",
        "MAX_DAYS": "core.asr.journal",
        "Heard": "core.asr.journal",
        "Journal": "core.asr.journal",
        "discard": "core.asr.journal",
        "clear_unfinished": "core.asr.journal",
    },
    "core.recognition.loaded": {
        "Loaded": "core.asr.worker.model_cache",
    },
    "core.recognition.messages": {
        "Job": "core.asr.job",
        "Progress": "core.asr.job",
        "Finished": "core.asr.job",
        "Failed": "core.asr.job",
        "Event": "core.asr.job",
    },
    "core.recognition.passes": {
        "Report": "core.asr.worker.recognition",
        "Recognition": "core.asr.worker.recognition",
    },
    "core.recognition.results": {
        "NO_SPEECH": "core.asr.results",
        "NOT_ENGLISH": "core.asr.results",
        "sounds_foreign": "core.asr.results",
        "transcript_of": "core.asr.results",
        "rough_notice": "core.asr.results",
        "heard_words": "core.asr.results",
    },
    "core.recognition.supervisor": {
        "Supervisor": "core.asr.worker.supervisor",
    },
    "core.recognition.worker": {
        "main": "core.asr.worker.process",
    },
    "core.settings": {
        "VERSION": "core.settings.preferences",
        "Settings": "core.settings.preferences",
        "load_settings": "core.settings.preferences",
        "save_settings": "core.settings.preferences",
    },
    "core.speakers.listening": {
        "Stretch": "core.asr.diarisation.diariser",
        "stretches_in": "core.asr.diarisation.diariser",
        "turns_of": "core.asr.diarisation.diariser",
        "Listener": "core.asr.diarisation.diariser",
    },
    "core.speakers.naming": {
        "MAX_NAME": "core.transcript.speakers",
        "with_speakers": "core.transcript.speakers",
        "with_speakers_by_time": "core.transcript.speakers",
        "speakers_in": "core.transcript.speakers",
        "new_speaker": "core.transcript.speakers",
        "turn_around": "core.transcript.speakers",
        "renamed": "core.transcript.speakers",
        "given_to": "core.transcript.speakers",
        "without_speakers": "core.transcript.speakers",
    },
    "core.subtitles.breaking": {
        "MAX_LINGER_MS": "core.subtitles.line_breaking",
        "Item": "core.subtitles.line_breaking",
        "best_breaks": "core.subtitles.line_breaking",
    },
    "core.subtitles.showing": {
        "Spoken": "core.subtitles.timing",
        "shown": "core.subtitles.timing",
    },
    "core.timing": {
        "with_measured_pauses": "core.importers.word_timing",
        "with_recognised_times": "core.importers.word_timing",
    },
    "core.transcript": {
        "MIN_BIAS": "core.transcript.model",
        "MAX_BIAS": "core.transcript.model",
        "MAX_PAUSE_MS": "core.transcript.model",
        "Word": "core.transcript.model",
        "Tuning": "core.transcript.model",
        "Transcript": "core.transcript.model",
        "shared_times": "core.transcript.model",
        "in_time_order": "core.transcript.model",
        "SOUND": "core.transcript.model",
        "TURN": "core.transcript.model",
        "NEW_CUE": "core.transcript.model",
        "NEW_LINE": "core.transcript.model",
        "SAME_CUE": "core.transcript.model",
    },
    "core.writing.choices": {
        "accepted": "core.transcript.editing.replacing",
        "as_offered": "core.transcript.editing.replacing",
        "with_alternative": "core.transcript.editing.replacing",
        "looks_like_term": "core.transcript.editing.replacing",
        "pattern_for": "core.transcript.editing.replacing",
        "replaced_everywhere": "core.transcript.editing.replacing",
    },
    "core.writing.passage": {
        "Passage": "core.transcript.editing.passage",
        "space_after": "core.transcript.editing.passage",
        "passage_of": "core.transcript.editing.passage",
    },
    "core.writing.rewriting": {
        "rewrite": "core.transcript.editing.rewriting",
    },
    "core.writing.unspaced": {
        "whole_word": "core.transcript.editing.unspaced",
    },
    "models.arrays": {
        "coarse": "models.arrays:round_for_storage",
        "from_strings": "models.arrays:encode_strings",
        "to_strings": "models.arrays:decode_strings",
        "nested": "models.arrays:add_prefix",
        "within": "models.arrays:select_prefix",
    },
    "models.bidirectional": {
        "MAX_STRING": "models.bidirectional:MAX_STRING_TOKENS",
        "left_to_right": "models.bidirectional:score_left_to_right",
        "right_to_left": "models.bidirectional:score_right_to_left",
        "weighted": "models.bidirectional:score_mebn",
    },
    "models.catalogue": {
        "Scorer": "models.catalogue:ScorerSpec",
    },
    "models.chain": {
        "NEVER": "models.chain:NO_BOUNDARY_ODDS",
        "Steps": "models.chain:StepProbabilities",
    },
    "models.context_marks": {
        "ContextMarks": "models.context_marks:ContextMarkModel",
    },
    "models.linear": {
        "hashes": "models.linear:hash_strings",
        "features": "models.linear:hash_features",
        "windows": "models.linear:window_templates",
        "Linear": "models.linear:LinearClassifier",
    },
    "models.marks": {
        "Prediction": "models.marks:MarkPrediction",
        "MarkModel": "models.marks:StringMarkModel",
    },
    "models.neural.batches": {
        "Source": "models.neural.batches:TokenStream",
        "Batches": "models.neural.batches:BatchSampler",
    },
    "models.neural.encoding": {
        "WINDOW": "models.neural.encoding:PACK_WINDOW_PIECES",
        "PAUSE_CLASSES": "models.neural.encoding:PAUSE_CLASS_COUNT",
    },
    "models.neural.export": {
        "export": "models.neural.export:export_network",
        "train_neural": "models.neural.export:train_pack_network",
    },
    "models.neural.fitting": {
        "pretrained_tokenizer": "models.neural.fitting:load_pretrained_tokenizer",
        "fit": "models.neural.fitting:fine_tune",
    },
    "models.neural.network": {
        "Layer": "models.neural.network:EncoderLayer",
        "Network": "models.neural.network:MiniLmNetwork",
    },
    "models.neural.predictor": {
        "Verdict": "models.neural.predictor:NetworkPrediction",
    },
    "models.ngram": {
        "State": "models.ngram:TrigramState",
    },
    "models.pack": {
        "VERSION": "models.pack:PACK_VERSION",
        "MANIFEST": "models.pack:PACK_MANIFEST",
        "Part": "models.pack:PackPart",
    },
    "models.prosody": {
        "TIMING_FEATURES": "models.prosody:TIMING_FEATURE_COUNT",
        "USUAL_END_RATE": "models.prosody:PRIOR_END_PROBABILITY",
        "Forest": "models.prosody:ProsodyForest",
    },
    "models.rules.book": {
        "FILES": "models.rules.book:RULE_FILES",
        "read_book": "models.rules.book:read_rule_book",
    },
    "models.rules.chart": {
        "MAX_PHRASE": "models.rules.chart:MAX_PHRASE_WORDS",
        "is_phrase": "models.rules.chart:is_phrase_label",
    },
    "models.rules.splitter": {
        "Splitter": "models.rules.splitter:UtteranceSplitter",
    },
    "models.rules.verbs": {
        "unit_ends": "models.rules.verbs:find_unit_ends",
    },
    "models.scorers": {
        "Score": "models.scorers:ScoreFunction",
        "mixed_steps": "models.scorers:interpolate_with_classes",
        "available": "models.scorers:available_scorers",
        "score": "models.scorers:score_gaps",
        "at_pauses": "models.scorers:restrict_to_pauses",
    },
    "models.slm.context_tree": {
        "PLACES": "models.slm.context_tree:HISTORY_PLACES",
        "OPEN_TREES": "models.slm.context_tree:OPEN_TREES_PLACE",
        "question": "models.slm.context_tree:encode_question",
        "ContextTree": "models.slm.context_tree:ArborealContextTree",
    },
    "models.slm.model": {
        "Beam": "models.slm.model:ParseBeam",
        "StructuredModel": "models.slm.model:StructuredLanguageModel",
    },
    "models.tagger": {
        "Tagged": "models.tagger:TaggedWords",
    },
    "models.text": {
        "Written": "models.text:WrittenWord",
    },
    "models.training.classifiers": {
        "fit_scaling": "models.training.classifiers:fit_iterative_scaling",
    },
    "models.training.clustering": {
        "induce": "models.training.clustering:induce_word_classes",
        "class_model": "models.training.clustering:train_class_model",
    },
    "models.training.context_growing": {
        "TWO_HEADS": "models.training.context_growing:TWO_HEADS_QUESTIONS",
        "grow": "models.training.context_growing:grow_context_tree",
    },
    "models.training.corpus": {
        "Document": "models.training.corpus:TrainingDocument",
        "text_document": "models.training.corpus:document_from_text",
        "read_text": "models.training.corpus:read_training_file",
    },
    "models.training.kneser_ney": {
        "LAST_ID": "models.training.kneser_ney:LAST_ID_MASK",
        "discounts": "models.training.kneser_ney:estimate_discounts",
        "interpolated": "models.training.kneser_ney:interpolate_with_lower_order",
        "backoffs": "models.training.kneser_ney:compute_backoffs",
        "estimate": "models.training.kneser_ney:estimate_trigram",
        "for_storing": "models.training.kneser_ney:round_trigram",
    },
    "models.training.material": {
        "with_boundaries": "models.training.material:insert_boundaries",
        "sample": "models.training.material:sample_documents",
        "Material": "models.training.material:TrainingData",
    },
    "models.training.parsing": {
        "Parses": "models.training.parsing:ParserState",
        "oracle": "models.training.parsing:make_oracle",
        "parse": "models.training.parsing:parse_sentences",
    },
    "models.training.parts": {
        "PARTS": "models.training.parts:PART_TRAINERS",
    },
    "models.training.structure": {
        "Trees": "models.training.structure:ParsedCorpus",
        "train_structure": "models.training.structure:train_structured_model",
    },
    "models.training.treebank": {
        "Node": "models.training.treebank:TreebankWord",
        "Sentence": "models.training.treebank:TreebankSentence",
        "head_final": "models.training.treebank:make_head_final",
        "CHUNK_LABELS": "models.training.treebank:CHUNK_LABEL_COUNT",
    },
    "models.training.tuning": {
        "Examples": "models.training.tuning:TuningExamples",
        "tuned_offset": "models.training.tuning:tune_offset",
    },
    "models.voices.export": {
        "export_voices": "models.voices.export:read_speaker_model",
    },
    "models.voices.grouping": {
        "Thresholds": "models.voices.grouping:SpeakerThresholds",
        "speakers_of": "models.voices.grouping:assign_speakers",
    },
    "models.voices.prints": {
        "BANDS": "models.voices.prints:MEL_BANDS",
        "voice_print": "models.voices.prints:speaker_embedding",
    },
    "models.vote": {
        "Features": "models.vote:FusionFeatures",
        "wording_voter": "models.vote:choose_text_model",
        "kinds": "models.vote:condition_masks",
        "against_threshold": "models.vote:rescale_pauses",
        "observe": "models.vote:compute_end_features",
        "tally": "models.vote:apply_weights",
        "threshold": "models.vote:end_threshold",
        "vote": "models.vote:fuse_scores",
        "observe_commas": "models.vote:compute_comma_features",
        "comma_vote": "models.vote:fuse_comma_scores",
    },
    "models.voting": {
        "vote": "models.voting:search_by_voting",
    },
}
