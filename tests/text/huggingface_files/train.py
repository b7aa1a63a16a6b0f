"""Trains the tiny tokenizers in this folder. It needs tokenizers<1, since version 1 has no trainers."""

from pathlib import Path

from tokenizers import Tokenizer, decoders, models, normalizers, pre_tokenizers, processors, trainers

TEXT = [
    "The company said it will sell the unit, and its stock fell.",
    "the company's shares rose as the market said that sales will rise",
    "Stocks fell in a quiet café (by 10%); buyers don't expect jobs <now>!",
] * 5


def save(name, model, trainer, **parts):
    """Trains a tokenizer, and saves it with the truncation, padding and added tokens that we must switch off."""
    tokenizer = Tokenizer(model)
    for part, value in parts.items():
        setattr(tokenizer, part, value)
    tokenizer.train_from_iterator(TEXT, trainer)
    end = ("</s>", tokenizer.token_to_id("</s>"))
    tokenizer.post_processor = processors.TemplateProcessing(single="$A </s>", special_tokens=[end])
    tokenizer.enable_truncation(4)
    tokenizer.enable_padding(length=4, pad_id=end[1], pad_token=end[0])
    tokenizer.save(str(Path(__file__).with_name(f"{name}.json")), pretty=False)


save(
    "bpe",
    models.BPE(dropout=0.5),
    trainers.BpeTrainer(
        vocab_size=320, special_tokens=["<s>", "</s>"], initial_alphabet=pre_tokenizers.ByteLevel.alphabet()
    ),
    pre_tokenizer=pre_tokenizers.ByteLevel(add_prefix_space=False),
    decoder=decoders.ByteLevel(),
)
save(
    "wordpiece",
    models.WordPiece(unk_token="[UNK]"),
    trainers.WordPieceTrainer(vocab_size=120, special_tokens=["[UNK]", "<s>", "</s>"]),
    normalizer=normalizers.BertNormalizer(lowercase=False),
    pre_tokenizer=pre_tokenizers.BertPreTokenizer(),
    decoder=decoders.WordPiece(),
)
save(
    "unigram",
    models.Unigram(),
    trainers.UnigramTrainer(vocab_size=80, special_tokens=["<unk>", "<s>", "</s>"], unk_token="<unk>"),
    normalizer=normalizers.NFKC(),
    pre_tokenizer=pre_tokenizers.Metaspace(),
    decoder=decoders.Metaspace(),
)
