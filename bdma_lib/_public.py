"""Where each public name is defined. `bdma_lib` imports this when the first of them is used."""

from bdma_lib.algorithms.base import Algorithm, Rule
from bdma_lib.algorithms.bdma2 import BDMA2, BDMA2a
from bdma_lib.algorithms.dns import DNS
from bdma_lib.algorithms.earlier import LSNF, NSGANF, NSLC, Fitness, MapElites, Novelty
from bdma_lib.algorithms.scale_free import ScaleFree
from bdma_lib.core.candidates import Candidates
from bdma_lib.domains.arm import Arm
from bdma_lib.domains.base import Domain
from bdma_lib.domains.maze import Maze
from bdma_lib.domains.paper import ETF, FocusedAckley, FourPeaks
from bdma_lib.domains.sphere import Sphere
from bdma_lib.experiments.table import experiment
from bdma_lib.order.diversity import gnp, gnt, novelty
from bdma_lib.order.domination import critical_w, domination_effect, domination_ranks
from bdma_lib.readings import fitted
from bdma_lib.search.archive import Archive
from bdma_lib.search.ask_tell import Search
from bdma_lib.search.record import Record
from bdma_lib.search.result import Result
from bdma_lib.search.running import run
from bdma_lib.variations.iso_line import IsoLine
from bdma_lib.variations.multi_scale import MultiScale
