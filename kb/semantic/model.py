"""A sentence embedding model in ONNX, read from a folder or from the model hub's local cache."""

from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ontologies.common.problems import ShoehornError

if TYPE_CHECKING:
    from numpy import float32
    from numpy.typing import NDArray

Vector: TypeAlias = "NDArray[float32]"

DEFAULT_MODEL = "Xenova/all-MiniLM-L6-v2"
HUB_FILES = ("tokenizer.json", "onnx/model.onnx")

_LIBRARIES = ("huggingface_hub", "numpy", "onnxruntime", "tokenizers")
_MOST_TOKENS = 128
_MOST_PIECES = 2  # a word that the tokenizer cuts into more is one that the model has hardly seen
_UNRELATED = (
    "The committee postponed its vote until spring.",
    "A waterproof jacket with two pockets",
    "Glaciers carve valleys over thousands of years.",
    "How to tune a violin",
)


class MeaningUnavailable(ShoehornError):
    """Search by meaning lacks its libraries or its model."""


class EmbeddingModel:
    """Gives the mean of a text's token vectors, scaled to length 1. Threads may share it."""

    def __init__(self, tokenizer: Path, weights: Path) -> None:
        import onnxruntime
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_file(str(tokenizer))
        self._tokenizer.no_padding()
        self._tokenizer.enable_truncation(_MOST_TOKENS)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # the other cores are for crawls and queries
        options.log_severity_level = 4  # errors are raised too
        self._session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
        self._inputs = [each.name for each in self._session.get_inputs()]
        self._probe, *others = map(self.embed, _UNRELATED)
        self.baseline = max(0.0, sum(float(self._probe @ each) for each in others) / len(others))
        """The similarity of unrelated texts: near 0 for some models, and 0.7 for others."""

    def embed(self, text: str) -> Vector:
        import numpy as np

        ids = np.array([self._tokenizer.encode(text).ids], dtype=np.int64)
        given = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
        }
        [tokens] = self._session.run(None, {name: given[name] for name in self._inputs})[0]
        mean = np.atleast_2d(tokens).mean(axis=0, dtype=np.float32)
        vector: Vector = mean / np.linalg.norm(mean)
        return vector

    def knows(self, word: str) -> bool:
        return len(self._tokenizer.encode(word, add_special_tokens=False).ids) <= _MOST_PIECES

    @property
    def probe(self) -> list[float]:
        """The vector of a fixed sentence, which tells this model from others of the same name."""
        return list(map(float, self._probe))

    def has_probe(self, probe: list[float]) -> bool:
        return len(probe) == len(self._probe) and float(self._probe @ probe) > 0.999


def require_libraries() -> None:
    if not all(map(find_spec, _LIBRARIES)):
        raise MeaningUnavailable("the extra is missing: pip install 'shoehorn-search[semantic]'")


def open_model(name: str) -> EmbeddingModel:
    """The model in the folder with this absolute path, or with this name on the hub."""
    require_libraries()
    tokenizer, weights = _files_of(name)
    try:
        return _loaded(tokenizer, weights, weights.stat().st_mtime_ns)
    except Exception as error:  # neither library has a class for its errors
        cause = str(error).strip().partition("\n")[0]
        raise MeaningUnavailable(f"{name} is not a sentence embedding model: {cause}") from None


@lru_cache(maxsize=2)
def _loaded(tokenizer: Path, weights: Path, _modified: int) -> EmbeddingModel:
    return EmbeddingModel(tokenizer, weights)


def _files_of(name: str) -> tuple[Path, Path]:
    if (folder := Path(name)).is_absolute():
        tokenizer, weights = (folder / file for file in HUB_FILES)
        weights = weights if weights.is_file() else folder / weights.name
        if not (tokenizer.is_file() and weights.is_file()):
            raise MeaningUnavailable(f"the folder {name} needs {tokenizer.name} and {weights.name}")
        return tokenizer, weights
    from huggingface_hub import try_to_load_from_cache

    match [try_to_load_from_cache(name, file) for file in HUB_FILES]:
        case str(first), str(second):
            return Path(first), Path(second)
    raise MeaningUnavailable(f"the model {name} is not downloaded: run `shoehorn embed`")
