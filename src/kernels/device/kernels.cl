// The device kernels, compiled as OpenCL C when a device is opened and as CUDA by the build.
// records.hpp has the host's side of each struct and constant.

#ifdef __CUDACC__
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;
typedef unsigned long long u64;
#define KERNEL extern "C" __global__ void
#define FUNCTION static __device__
#define GLOBAL
#define SHARED __shared__
#define SHARED_POINTER
#define GROUP blockIdx.x
#define THREAD threadIdx.x
#define THREADS blockDim.x
#define BARRIER() __syncthreads()
#define TAKE_NUMBER(counter) atomicAdd(counter, 1U)
#else
typedef uchar u8;
typedef ushort u16;
typedef uint u32;
typedef ulong u64;
#define KERNEL __kernel void
#define FUNCTION static
#define GLOBAL __global
#define SHARED __local
#define SHARED_POINTER __local
#define GROUP ((u32)get_group_id(0))
#define THREAD ((u32)get_local_id(0))
#define THREADS ((u32)get_local_size(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define TAKE_NUMBER(counter) atomic_inc(counter)
#endif

// Parse tables. A tile is 64 words, one a row, and a group has one thread for each.

#define SIDE 64
enum { LETTERS, CONCAT, WRAP, OR, AND, NOT };

typedef struct {
  u32 kind, min_length, max_length;
  u32 first, count;           // Its entries in `lists`.
  u32 diagonals, first_tile;  // Its table, stored diagonal after diagonal.
} Node;

// Where a tile starts in `tables`.
FUNCTION u64 tile_at(Node node, u32 size, u32 row, u32 column) {
  const u64 d = column - row;
  return (node.first_tile + d * size - d * (d - 1) / 2 + row) * SIDE;
}

FUNCTION u64 row_of(GLOBAL const u64* tables, Node node, u32 size, u32 row, u32 column, u32 r) {
  return column - row < node.diagonals ? tables[tile_at(node, size, row, column) + r] : 0;
}

KERNEL clear_tiles(GLOBAL u64* tables) { tables[(u64)GROUP * SIDE + THREAD] = 0; }

// A row of the product of two tiles. Each thread of the group gives its own row of both.
FUNCTION u64 multiply_tiles(u64 left, u64 right, SHARED_POINTER u64* shared_tile) {
  shared_tile[THREAD] = right;
  BARRIER();
  u64 sum = 0;
  for (u32 k = 0; left != 0; ++k, left >>= 1) sum |= shared_tile[k] & (0 - (left & 1));
  BARRIER();
  return sum;
}

// One group for each concatenation, each square of the batch, and each tile of that square.
// `batch` holds a row, a column and a middle for each square, all of `side` tiles.
KERNEL multiply_squares(GLOBAL const Node* nodes, GLOBAL const u32* lists, GLOBAL u64* tables,
                        GLOBAL const u32* batch, u32 size, u32 side, u32 squares) {
  SHARED u64 shared_tile[SIDE];
  GLOBAL const u32* square = batch + 3 * (GROUP / side / side % squares);
  const u32 row = square[0] + GROUP / side % side, column = square[1] + GROUP % side;
  // `lists` begins with the concatenations.
  const Node node = nodes[lists[GROUP / side / side / squares]];
  const Node a = nodes[lists[node.first]], b = nodes[lists[node.first + 1]];

  const u32 first = max(square[2], column + 1 - min(column + 1, b.diagonals));
  const int is_needed = column < size && column - row < node.diagonals;
  const u32 end = is_needed ? min(square[2] + side, row + a.diagonals) : 0;
  u64 sum = 0;
  for (u32 middle = first; middle < end; ++middle) {
    sum |= multiply_tiles(tables[tile_at(a, size, row, middle) + THREAD],
                          tables[tile_at(b, size, middle, column) + THREAD], shared_tile);
  }
  if (sum != 0) tables[tile_at(node, size, row, column) + THREAD] |= sum;
}

// What a thread knows while its group finishes a tile.
typedef struct {
  GLOBAL const Node* nodes;
  GLOBAL const u32* lists;
  GLOBAL const u8* members;  // By letter, then letter set.
  GLOBAL const u16* text;
  GLOBAL const u64* tables;
  GLOBAL u64* work;  // For each node, the tile's rows and then its finished cells by column.
  u32 size, sets, row, column, r;
} Tile;

FUNCTION GLOBAL u64* work_row(const Tile* t, u32 id) { return t->work + id * 2 * SIDE + t->r; }

FUNCTION GLOBAL u64* work_column(const Tile* t, u32 id, u32 c) {
  return t->work + (id * 2 + 1) * SIDE + c;
}

FUNCTION int is_in(const Tile* t, u32 set, u32 position) {
  return t->members[(u64)t->text[position] * t->sets + set];
}

// The list is the operand, and then pairs of letter sets.
FUNCTION int wrap_holds(const Tile* t, GLOBAL const u32* list, u32 count, u32 c) {
  const u32 i = t->row * SIDE + t->r + 1, j = t->column * SIDE + c - 1;
  if (j <= i) return 0;
  const u64 inner =
      t->r + 1 < SIDE && c > 0
          ? *work_column(t, list[0], c - 1) >> (t->r + 1)
          : row_of(t->tables, t->nodes[list[0]], t->size, i / SIDE, j / SIDE, i % SIDE) >> j % SIDE;
  for (u32 k = 1; (inner & 1) != 0 && k < count; k += 2) {
    if (is_in(t, list[k], i - 1) && is_in(t, list[k + 1], j)) return 1;
  }
  return 0;
}

// The splits between the tile's rows and columns are in the row already. One at the previous column
// adds to all of the row, and those in the tile's rows are tested for this cell alone.
FUNCTION int concat_holds(const Tile* t, u32 id, u32 a, u32 b, u32 c) {
  u64 in_rows = *work_row(t, a);
  if (t->row != t->column) {
    if (c > 0 && (in_rows >> (c - 1) & 1) != 0) {
      *work_row(t, id) |= row_of(t->tables, t->nodes[b], t->size, t->column, t->column, c - 1);
    }
    in_rows = row_of(t->tables, t->nodes[a], t->size, t->row, t->row, t->r);
  }
  return (in_rows & *work_column(t, b, c)) != 0;
}

FUNCTION int holds(const Tile* t, u32 id, u32 c, u32 length) {
  const Node node = t->nodes[id];
  GLOBAL const u32* list = t->lists + node.first;
  if (node.kind == CONCAT) return concat_holds(t, id, list[0], list[1], c);
  if (length < node.min_length || length > node.max_length) return 0;
  if (node.kind == LETTERS) return length == 1 && is_in(t, list[0], t->row * SIDE + t->r);
  if (node.kind == WRAP) return wrap_holds(t, list, node.count, c);
  u32 true_operands = 0;
  for (u32 k = 0; k < node.count; ++k) true_operands += *work_row(t, list[k]) >> c & 1;
  return node.kind == AND ? true_operands == node.count : (true_operands != 0) == (node.kind == OR);
}

// One group for each tile of the batch, given by row and column. The threads sweep it as a
// wavefront: each is one column behind the thread of the row below.
KERNEL finish_tiles(GLOBAL const Node* nodes, GLOBAL const u32* lists, GLOBAL const u8* members,
                    GLOBAL const u16* text, GLOBAL u64* tables, GLOBAL u64* work,
                    GLOBAL const u32* batch, u32 size, u32 node_count, u32 sets, u32 letters) {
  const u32 row = batch[2 * GROUP], column = batch[2 * GROUP + 1], r = THREAD;
  const Tile t = {nodes, lists, members, text,   tables, work + (u64)GROUP * node_count * 2 * SIDE,
                  size,  sets,  row,     column, r};
  for (u32 id = 0; id < node_count; ++id) {
    *work_row(&t, id) = row_of(tables, nodes[id], size, row, column, r);
    *work_column(&t, id, r) = 0;
  }
  for (u32 step = 0; step < 2 * SIDE - 1; ++step) {
    BARRIER();
    const u32 c = step + r + 1 - SIDE;  // Wraps around until the row's turn comes.
    const u32 i = row * SIDE + r, j = column * SIDE + c;
    const u32 count = c < SIDE && i < j && j <= letters ? node_count : 0;
    for (u32 id = 0; id < count; ++id) {
      if (holds(&t, id, c, j - i)) *work_row(&t, id) |= (u64)1 << c;
    }
    BARRIER();
    for (u32 id = 0; id < count; ++id) *work_column(&t, id, c) |= (*work_row(&t, id) >> c & 1) << r;
  }
  for (u32 id = 0; id < node_count; ++id) {
    if (column - row < nodes[id].diagonals) {
      tables[tile_at(nodes[id], size, row, column) + r] = *work_row(&t, id);
    }
  }
}

// Relations between the vertices of a graph. One is `size` rows of `size` tiles, and then a word for
// each tile that is 0 if the tile is empty. Each kernel has one group for each tile.

// `product` gets tiles only.
KERNEL multiply_relations(GLOBAL const u64* a, GLOBAL const u64* b, GLOBAL u64* product, u32 size) {
  SHARED u64 shared_tile[SIDE];
  const u64 marks = (u64)size * size * SIDE;
  u64 sum = 0;
  for (u32 middle = 0; middle < size; ++middle) {
    const u64 left = GROUP - GROUP % size + middle, right = middle * size + GROUP % size;
    if (a[marks + left] == 0 || b[marks + right] == 0) continue;
    sum |= multiply_tiles(a[left * SIDE + THREAD], b[right * SIDE + THREAD], shared_tile);
  }
  product[(u64)GROUP * SIDE + THREAD] = sum;
}

// Adds what both `a` and `b` have to `sum`, and sets `grown[number]` if any of it is new.
KERNEL merge_relations(GLOBAL const u64* a, GLOBAL const u64* b, GLOBAL u64* sum, GLOBAL u32* grown,
                       u32 size, u32 number) {
  const u64 at = (u64)GROUP * SIDE + THREAD, news = a[at] & b[at] & ~sum[at];
  if (news == 0) return;
  sum[at] |= news;
  sum[(u64)size * size * SIDE + GROUP] = 1;
  grown[number] = 1;
}

// Band programs. Bit k of word p stands for position k * stride + p of the group's block.

#define STRIPES 32
enum { LETTER_RANGE, SUM, NEGATED_SUM };

typedef struct {
  u32 kind, slot, reach;
  u32 first, last;  // Letters, inclusive, or else the range of its entries in `signals`.
} Gate;

typedef struct {
  u32 slot, shift, ends_term;
} Signal;

FUNCTION u32 mark_letters(Gate gate, GLOBAL const u16* text, u32 letters, u32 at, u32 stride) {
  u32 word = 0;
  for (u32 k = 0; k < STRIPES && at < letters; ++k, at += stride) {
    word |= (u32)(text[at] >= gate.first && text[at] <= gate.last) << k;
  }
  return word;
}

FUNCTION u32 combine(Gate gate, GLOBAL const Signal* signals, GLOBAL const u32* words,
                     u32 slot_size) {
  u32 sum = 0, term = ~0U;
  for (u32 k = gate.first; k < gate.last; ++k) {
    const Signal input = signals[k];
    term &= words[(u64)input.slot * slot_size + input.shift];
    if (input.ends_term) {
      sum |= term;
      term = ~0U;
    }
  }
  return gate.kind == NEGATED_SUM ? ~sum : sum;
}

// One group runs the whole program on one block. The outputs are the first entries of `signals`.
// Those with a bit set are packed into `rows`, so that one copy brings back all of a launch. For each
// group and output, `places` gets the number of its row, from 1, or else 0.
KERNEL run_band(GLOBAL const Gate* gates, GLOBAL const Signal* signals, GLOBAL const u16* text,
                GLOBAL u32* slots, GLOBAL u32* row_count, GLOBAL u32* places, GLOBAL u32* rows,
                u32 gate_count, u32 outputs, u32 letters, u32 stride, u32 slot_size,
                u32 slot_count) {
  GLOBAL u32* words = slots + (u64)GROUP * slot_count * slot_size;
  for (u32 id = 0; id < gate_count; ++id) {
    const Gate gate = gates[id];
    for (u32 p = THREAD; p < stride + gate.reach; p += THREADS) {
      words[(u64)gate.slot * slot_size + p] =
          gate.kind == LETTER_RANGE
              ? mark_letters(gate, text, letters, GROUP * STRIPES * stride + p, stride)
              : combine(gate, signals, words + p, slot_size);
    }
    BARRIER();
  }
  for (u32 k = THREAD; k < outputs; k += THREADS) {
    GLOBAL const u32* output = words + (u64)signals[k].slot * slot_size + signals[k].shift;
    u32 p = 0;
    while (p < stride && output[p] == 0) ++p;
    places[(u64)GROUP * outputs + k] = p < stride ? TAKE_NUMBER(row_count) + 1 : 0;
  }
  BARRIER();
  for (u32 k = 0; k < outputs; ++k) {
    GLOBAL const u32* output = words + (u64)signals[k].slot * slot_size + signals[k].shift;
    const u64 place = places[(u64)GROUP * outputs + k];
    if (place == 0) continue;
    for (u32 p = THREAD; p < stride; p += THREADS) rows[(place - 1) * stride + p] = output[p];
  }
}
