"""A BERT with random weights, saved as a pretrained one is."""

from tests.support.models import sentences


def make_bert(folder, width=64, kind="BertModel"):
    import torch
    import transformers
    from transformers import BertConfig, BertTokenizer

    characters = sorted({character for words, _ in sentences() for character in "".join(words)})
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *characters]
    folder.mkdir()
    (folder / "vocab.txt").write_text("\n".join(tokens), encoding="utf-8")
    BertTokenizer.from_pretrained(folder).save_pretrained(folder)
    torch.manual_seed(0)
    config = BertConfig(
        vocab_size=len(tokens),
        hidden_size=width,
        num_hidden_layers=1,
        num_attention_heads=2,
        intermediate_size=width,
        max_position_embeddings=32,
    )
    bert = getattr(transformers, kind)(config)
    bert.save_pretrained(folder)
    return bert
