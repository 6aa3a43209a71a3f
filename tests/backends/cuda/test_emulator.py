"""Each of the emulator's checks, shown to fail on a broken kernel and to pass on its repair."""

import numpy as np
import pytest

from cliquegpu_kernels.cuda import programs
from emulator.host_build import EmulationError

pytestmark = pytest.mark.emulated

# One kernel with many faults, since each compile takes a second. `fault` picks one, and 0 none.
SOURCE = """
extern "C" __global__ void trial(const int* input, int* output, unsigned long long* total,
                                 int fault) {
    __shared__ int board[64];
    const unsigned all = 0xffffffff;
    int thread = threadIdx.x, lane = thread % 32, own[2] = {1, 2};

    if (fault == 1 && lane == 5) return;
    if (fault == 2 && lane < 16) __syncwarp(all);
    if (fault == 3) __ballot_sync(all - 1, 1);
    if (fault == 4 && lane < 16) __shfl_sync(0xffff, 1, 20);
    if (fault == 5 && lane < 16) __ballot_sync(all, 1);
    unsigned odd = __ballot_sync(all, lane % 2);
    int half = __shfl_sync(lane < 16 ? 0xffff : 0xffff0000, thread, lane & 16);

    if (fault != 6) board[thread] = input[thread + (fault == 7)];
    if (fault != 8) __syncwarp();
    int partner = board[thread ^ 1];
    if (fault != 9 && !(fault == 10 && thread >= 32)) __syncthreads();
    int opposite = board[63 - thread + (fault == 11)];

    if (fault == 12) *total += own[0];
    else atomicAdd(total + (fault == 13), 1ULL);
    if (fault == 14) const_cast<int*>(input)[thread] = 0;
    if (fault == 15) opposite = *reinterpret_cast<const long long*>(input + 1);
    int place = 64 * blockIdx.x + thread - (fault == 16);
    output[place] = partner + opposite + half + __popc(odd) + own[fault == 17 ? 2 : 1];
}
"""


@pytest.fixture
def launch(machine):
    cupy = machine.cupy
    kernel = cupy.RawKernel(SOURCE, "trial", ())
    kernel.compile()

    def launch(fault=0, change=lambda arguments: arguments):
        given, output = cupy.zeros(64, np.int32), cupy.zeros(128, np.int32)
        total = cupy.zeros(1, np.uint64)
        given.set(np.arange(64, dtype=np.int32) ** 2)
        kernel((2,), (64,), change([given, output, total, np.int32(fault)]))
        return output.get(), total.get()

    return launch


def test_a_sound_kernel_computes_what_cuda_defines(launch):
    output, total = launch()
    thread = np.arange(128) % 64
    assert np.array_equal(output, (thread ^ 1) ** 2 + (63 - thread) ** 2 + (thread & 48) + 16 + 2)
    assert total == 128


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        pytest.param(1, "not all lanes of mask ffffffff reach", id="a lane has returned"),
        pytest.param(2, "not all lanes of mask ffffffff reach", id="lanes at another collective"),
        pytest.param(3, "thread 0: is not in its own mask", id="caller outside the mask"),
        pytest.param(4, "shuffles from lane 20, outside the mask", id="source outside the mask"),
        pytest.param(5, "not all lanes of mask ffffffff reach", id="lanes at another ballot"),
        pytest.param(6, "a race", id="shared memory never written"),
        pytest.param(7, "thread 63: reads 4 bytes out of bounds", id="read past the end"),
        pytest.param(8, "a race: the backward order", id="missing __syncwarp"),
        pytest.param(9, "a race: the backward order", id="missing __syncthreads"),
        pytest.param(10, "does not reach the __syncthreads", id="a warp skips the barrier"),
        pytest.param(11, "thread 0: index out of bounds", id="past a shared array"),
        pytest.param(12, "a race: the scrambled order", id="missing atomic"),
        pytest.param(13, "writes 8 bytes out of bounds", id="atomic past the end"),
        pytest.param(14, "writes 4 bytes out of bounds", id="write to an input"),
        pytest.param(15, "misaligned address", id="misaligned load"),
        pytest.param(16, "thread 0: writes 4 bytes out of bounds", id="write before the start"),
        pytest.param(17, "index out of bounds", id="past a local array"),
    ],
)
def test_a_broken_kernel_is_caught(launch, fault, message):
    with pytest.raises(EmulationError, match=message):
        launch(fault)
    assert launch()[1] == 128  # a failed launch leaves nothing behind


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda a: a[:3], "takes 4 arguments, not 3"),
        (lambda a: [*a, a[3]], "takes 4 arguments, not 5"),
        (lambda a: [*a[:3], 0], "argument 3 must be a scalar of int32"),
        (lambda a: [*a[:3], np.int64(0)], "argument 3 must be a scalar of int32"),
        (lambda a: [*a[:3], a[0]], "argument 3 must be a scalar of int32"),
        (lambda a: [a[2], *a[1:]], "argument 0 must be an array of int32"),
        (lambda a: [a[3], *a[1:]], "argument 0 must be an array of int32"),
        (lambda a: [a[1][::2], *a[1:]], "argument 0 is not contiguous"),
        (lambda a: [a[0].get(), *a[1:]], "argument 0 is on the host"),
    ],
)
def test_arguments_are_checked_against_the_signature(launch, change, message):
    with pytest.raises(EmulationError, match=message):
        launch(change=change)


def test_arrays_must_be_on_the_current_card(machine, launch):
    machine.cards *= 2
    with machine.cupy.cuda.Device(1):
        elsewhere = machine.cupy.zeros(64, np.int32)
    with pytest.raises(EmulationError, match="argument 0 is on another card"):
        launch(change=lambda arguments: [elsewhere, *arguments[1:]])


def test_the_shipped_leader_kernel_needs_its_barrier(machine):
    source = programs.LEADER.source.replace("__syncthreads();", "")
    kernel = machine.cupy.RawKernel(source, "find_leader", programs.LEADER.options)
    kernel.compile()
    bits, counters = machine.cupy.zeros(99 * 80, np.uint32), machine.cupy.zeros(99 * 48, np.int64)
    sizes, leader = [*map(np.int32, (1, 5, 99)), np.int64(9)], machine.cupy.zeros(12, np.int64)
    with pytest.raises(EmulationError, match=r"race|out of bounds"):
        kernel((1,), (programs.LEADER.block_threads,), (bits, counters, *sizes, leader))
