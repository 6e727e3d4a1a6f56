"""An input is read as what it is, or the user is told what it seems to be and what to do."""

import bz2
import gzip
import io
import lzma
import os
import random
import resource
import socket
import struct
import subprocess
import tarfile
import zipfile
from itertools import pairwise

import numpy as np
import pytest
from Bio import SeqIO

HAIRPIN = "TTGGCACCGAAAGGTGCCTT"
FASTA = f">s1\n{HAIRPIN}\n"
HIT = "s1\t2\t18\thairpin\t0\t+\n"
FEATURE = "s1\tx\tgene\t1\t20\t.\t+\t.\tID=g\n"
READ = f"s1\t4\t*\t0\t0\t*\t*\t0\t0\t{HAIRPIN}\t*\n"


def places(done):
    return [tuple(line.split("\t")[:3]) for line in done.stdout.splitlines()]


@pytest.fixture
def records(run):
    """The names and letters that the command reads from a file."""

    def read(*arguments, **options):
        whole = ["--strand", "forward", "--select", "longest", "--max-len", 200, "--format", "tsv"]
        rows = run("search", "-e", ".+", *whole, *arguments, **options).stdout.splitlines()[1:]
        return [(row.split("\t")[0], row.split("\t")[5]) for row in rows]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "@HD\tVN:1.6\n@SQ\tSN:c\tLN:9\n" + READ,
        READ,
        f"# STOCKHOLM 1.0\n#=GF ID x\ns1 {HAIRPIN[:10]}\n#=GC RF xx\n\ns1 {HAIRPIN[10:]}\n//\n",
        f"CLUSTAL W (1.83)\n\n\ns1  {HAIRPIN[:10]} 10\n    ***\n\ns1  {HAIRPIN[10:]} 20\n",
        f"MUSCLE (3.8) multiple sequence alignment\n\ns1 {HAIRPIN}\n",
        "##gff-version 3\n" + FEATURE * 2000 + "##FASTA\n" + FASTA,
        FEATURE * 30 + FASTA,
        "; a long preamble\n" * 3000 + FASTA,
    ],
    ids=["sam", "bare sam", "stockholm", "clustal", "muscle", "gff3", "bare gff3", "comments"],
)
def test_text_formats_are_told_by_their_content(run, text):
    for data in text.encode(), gzip.compress(text.replace("\n", "\r\n").encode("utf-16")):
        done = run("search", "gnra", "-", stdin=data)
        assert (done.stdout, done.stderr) == (HIT, "")


@pytest.mark.parametrize("title", ["My sequences\n", "A line of notes.\n" * 40])
@pytest.mark.parametrize("record", [f">s1\n;note\n{HAIRPIN}\n", f">empty\n>s1\n{HAIRPIN}\n"])
def test_a_title_hides_no_record(run, title, record):
    done = run("search", "gnra", "-", stdin=title + record)
    assert done.stdout == HIT
    assert "skipped the text above" in done.stderr


def samtools(folder, *arguments, stdin=b""):
    # With REF_PATH unset, samtools would ask a public server for a missing reference.
    env = {**os.environ, "REF_PATH": str(folder / "none"), "REF_CACHE": str(folder / "none")}
    words = ["samtools", *arguments]
    done = subprocess.run(words, cwd=folder, env=env, input=stdin, capture_output=True, check=True)
    return done.stdout


@pytest.fixture
def aligned(tmp_path):
    """Writes reads.sam, .bam and .cram, and ref.fa. Returns the reads as samtools gives them."""
    generator = random.Random(1)
    contigs = {name: "".join(generator.choices("ACGT", k=300)) for name in ("c1", "c2")}
    (tmp_path / "ref.fa").write_text("".join(f">{n}\n{bases}\n" for n, bases in contigs.items()))
    sam = "".join(f"@SQ\tSN:{name}\tLN:300\n" for name in contigs)
    for number, flags in enumerate([0, 16, 65, 129 + 16, 256, 2048, 4] * 2):
        contig, start = f"c{number // 7 + 1}", 20 * (number % 7)
        bases = contigs[contig][start : start + 30] + "RN" + "A" * (number % 2)
        place = f"{contig}\t{start + 1}\t9\t{len(bases)}M" if flags != 4 else "*\t0\t0\t*"
        sam += f"r{number}\t{flags}\t{place}\t*\t0\t0\t{bases}\t{'I' * len(bases)}\n"
    (tmp_path / "reads.sam").write_text(sam)
    samtools(tmp_path, "view", "-b", "-o", "reads.bam", "reads.sam")
    samtools(tmp_path, "view", "-C", "-T", "ref.fa", "-o", "reads.cram", "reads.sam")
    fasta = io.StringIO(samtools(tmp_path, "fasta", "reads.bam").decode())
    return [(record.id, str(record.seq)) for record in SeqIO.parse(fasta, "fasta")]


@pytest.fixture
def watched_server():
    """A listener on this machine, and an environment that sends htslib's lookups to it."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}"
        yield address, {"REF_PATH": address + "/%s", "REF_CACHE": "", "no_proxy": "127.0.0.1"}
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("name", ["reads.sam", "reads.bam", "reads.cram"])
def test_reads_are_as_samtools_gives_them(records, tmp_path, aligned, watched_server, name):
    env = watched_server[1]
    assert len(aligned) == 10
    assert records(name, env=env) == aligned
    assert records("-", stdin=(tmp_path / name).read_bytes(), env=env) == aligned


def test_a_cram_takes_only_its_own_local_reference(run, records, tmp_path, aligned, watched_server):
    address, env = watched_server
    header = samtools(tmp_path, "view", "-H", "reads.cram").decode()
    (tmp_path / "header").write_text(header.replace(f"UR:{tmp_path}", f"UR:{address}"))
    (tmp_path / "far.cram").write_bytes(samtools(tmp_path, "reheader", "header", "reads.cram"))
    assert address.encode() in samtools(tmp_path, "view", "-H", "far.cram")
    right = (tmp_path / "ref.fa").read_text()
    (tmp_path / "half.fa").write_text(right[: right.index(">c2")])
    (tmp_path / "wrong.fa").write_text(right.replace("A", "C"))
    for reference in None, "half.fa", "wrong.fa", f"{address}/ref.fa":
        flags = ["--reference", reference] if reference else []
        assert "--reference" in run("search", "gnra", "far.cram", *flags, env=env, status=2).stderr
    (tmp_path / "longer.fa").write_text(right + "ACGT\n")
    done = run("search", "gnra", "far.cram", "--reference", "longer.fa", env=env)
    assert "another 'c2'" in done.stderr
    assert records("far.cram", "--reference", "ref.fa", env=env) == aligned


@pytest.mark.parametrize(("name", "marker"), [("reads.bam", 28), ("reads.cram", 38)])
def test_aligned_reads_that_are_cut_short_are_an_error(
    run, tmp_path, aligned, watched_server, name, marker
):
    data = (tmp_path / name).read_bytes()
    for kept in 30, len(data) - marker - 20, len(data) - marker:
        done = run("search", "gnra", "-", stdin=data[:kept], env=watched_server[1], status=2)
        assert "truncated" in done.stderr


def two_bit(sequences, order):
    def numbers(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    def runs(flags):
        edges = [i for i, (a, b) in enumerate(pairwise([False, *flags, False])) if a != b]
        sizes = [end - start for start, end in zip(edges[::2], edges[1::2], strict=True)]
        return numbers(len(sizes), *edges[::2], *sizes)

    index, body = numbers(0x1A412743, 0, len(sequences), 0), b""
    start = len(index) + sum(5 + len(name) for name in sequences)
    for name, text in sequences.items():
        index += bytes([len(name)]) + name.encode() + numbers(start + len(body))
        codes = [max("TCAG".find(base), 0) for base in text.upper() + "TTT"]
        body += numbers(len(text)) + runs([base in "Nn" for base in text])
        body += runs([base.islower() for base in text]) + numbers(0)
        body += bytes(
            sum(codes[i + k] << 6 - 2 * k for k in range(4)) for i in range(0, len(text), 4)
        )
    return index + body


@pytest.mark.parametrize("order", "<>")
def test_two_bit_is_as_biopython_gives_it(run, records, tmp_path, order):
    generator = random.Random(2)
    sequences = {f"r{n}": "".join(generator.choices("ACGTNacgtn", k=n)) for n in (1, 4, 7, 190)}
    data = two_bit(sequences, order)
    (tmp_path / "in.2bit").write_bytes(data)
    with open(tmp_path / "in.2bit", "rb") as file:
        expected = [(record.id, str(record.seq)) for record in SeqIO.parse(file, "twobit")]
    assert records("-", stdin=data) == expected == list(sequences.items())
    assert "truncated" in run("search", "gnra", "-", stdin=data[:-1], status=2).stderr


def test_a_long_two_bit_record_is_cut_anywhere(run, tmp_path):
    text = "".join(random.Random(3).choices(["ACG", "T", "NNNNN", "acg", "GAAC"], k=9000))
    (tmp_path / "in.2bit").write_bytes(two_bit({"r": text}, "<"))
    search = ["search", "-e", "'GAACA'", "--skip-masked"]
    shards = [run(*search, "in.2bit", "--shard", f"{i}/3").stdout for i in (1, 2, 3)]
    assert "".join(shards) == run(*search, "-", stdin=f">r\n{text}").stdout != ""


GAPPED = HAIRPIN[:7] + "-." + HAIRPIN[7:]


@pytest.mark.parametrize(
    "text", [f">s1\n{GAPPED}\n", f"# STOCKHOLM 1.0\ns1 {GAPPED}\n//\n", f"CLUSTAL\n\ns1 {GAPPED}\n"]
)
def test_gaps_warn_until_they_are_dropped(run, text):
    done = run("search", "gnra", "-", stdin=text)
    assert done.stdout == ""
    assert done.stderr.count("--drop-gaps") == 1
    done = run("search", "gnra", "-", "--drop-gaps", stdin=text)
    assert (done.stdout, done.stderr) == (HIT, "")


def test_alignments_may_follow_each_other_and_repeat_names(records):
    stockholm = "# STOCKHOLM 1.0\na AC\nb GG\n\na T\nb A\n//\n# STOCKHOLM 1.0\nc TT\n//\n"
    assert records("-", stdin=stockholm) == [("a", "ACT"), ("b", "GGA"), ("c", "TT")]
    clustal = "CLUSTAL W\n\na AC\na GG\n  *\n\na T\na A\nCLUSTAL W\n\nc TT\n"
    assert records("-", stdin=clustal) == [("a", "ACT"), ("a", "GGA"), ("c", "TT")]


def zipped(member):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(member, FASTA)
    return buffer.getvalue()


def tarred():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.fa"))
    return buffer.getvalue()


FOREIGN = {
    "HTML": "<!DOCTYPE html>\n<html><body>404 Not Found</body></html>\n",
    "an HTML page": f"<html><body><pre>\n{FASTA}</pre></body></html>\n",
    "error reply": '<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>\n',
    "a server's error": '{"error": "ID not found"}',
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
    "RTF": "{\\rtf1\\ansi\n" + FASTA + "}",
    "Office": zipped("[Content_Types].xml"),
    "unzip": zipped("genome.fa"),
    "tar archive": tarred(),
    "table": f"name,sequence\ns1,{HAIRPIN}\n",
    "PHYLIP": f" 1 20\ns1        {HAIRPIN}\n",
    "NEXUS": "#NEXUS\nbegin data;\n",
    "PIR": f">DL;s1\na title\n{HAIRPIN}*\n",
    "VCF": "##fileformat=VCFv4.2\n",
    "no ##FASTA": "##gff-version 3\n" + FEATURE,
    "only refers to contigs": "LOCUS x 40 bp DNA linear CON\nCONTIG      join(X1.1:1..40)\n//\n",
    "11 fields": READ + "r2\t4\t*\n",
    "does not end with '//'": "# STOCKHOLM 1.0\ns1 ACGT\n",
}


@pytest.mark.parametrize("message", FOREIGN)
def test_what_holds_no_sequence_is_named(run, message):
    assert message in run("search", "gnra", "-", stdin=FOREIGN[message], status=2).stderr


def test_foreign_text_can_still_be_searched_as_text(run, tmp_path):
    (tmp_path / "page.fa").write_text(FOREIGN["HTML"])
    assert "HTML" in run("search", "-e", "'RGD'", "page.fa", status=2).stderr
    for arguments in ["-"], ["page.fa", "--input-format", "text"]:
        done = run("search", "-e", "'404'", "--count", *arguments, stdin=FOREIGN["HTML"])
        assert (done.stdout, done.stderr) == ("1\n", "")
    done = run("search", "-e", "'ID=g'", "-", "--count", stdin=FEATURE)
    assert done.stdout == "1\n"
    assert "read as lines of text" in done.stderr


def test_a_nucleotide_grammar_on_plain_text_warns_unless_text_is_asked_for(run):
    search = ["search", "gnra", "--text", "Dear colleague"]
    assert "read as text" in run(*search).stderr
    for flags in ["--alphabet", "text"], ["--input-format", "text"], ["--whole"]:
        assert run(*search, *flags).stderr == ""


PROTEIN = "MRGDKAGTMACCVLEF"


@pytest.mark.parametrize(
    "text",
    [
        f">p\n{PROTEIN.lower()}\n",
        "# STOCKHOLM 1.0\n" + "#=GS p DE a long annotation\n" * 3000 + f"p {PROTEIN}\n//\n",
        f"LOCUS       p  16 aa\nORIGIN\n        1 {PROTEIN}\n//\n",
    ],
    ids=["fasta", "stockholm", "genpept"],
)
def test_protein_is_told_by_its_residues(run, text):
    done = run("search", "-e", "'RGD'", "-", stdin=text)
    assert (places(done), done.stderr) == ([("p", "1", "4")], "")


@pytest.mark.parametrize(
    ("grammar", "text", "status", "message"),
    [
        ("'TTGAC[AT]'", FASTA, 2, "'[' cannot match the DNA"),
        ("'TTGAC[AT]'", FASTA, 2, "/TTGAC[AT]/"),
        ("'R[GA]D'", f">p\n{PROTEIN}", 2, "'[' cannot match the protein"),
        ("'GAAA' | 'GA A'", FASTA, 0, "' ' cannot match"),
        ("'GAAXTC'", FASTA, 0, "'X' cannot match the DNA"),
        ("'GAATTC'", f">p\n{PROTEIN}", 0, "this is protein"),
        ("'RGD'", ">p\nMRGDKW", 0, "could be amino acids"),
        ("'GAAA'", f">s\n{HAIRPIN * 9}\n>p\n{PROTEIN}", 0, "record 'p' looks like protein"),
    ],
)
def test_the_alphabet_is_checked(run, grammar, text, status, message):
    assert message in run("search", "-e", grammar, "-", stdin=text, status=status).stderr


def test_a_regular_expression_takes_the_alphabet_of_its_letters(run):
    done = run("search", "-e", "/R[^P]D.{2}G/", "--text", f">p\n{PROTEIN.lower()}")
    assert (places(done), done.stderr) == ([("p", "1", "7")], "")


def test_a_notation_that_spells_out_line_ends_sees_them(run):
    check = ["check", "--notation", "abnf", "-e", 'line = "a" CRLF', "--whole", "-"]
    assert run(*check, stdin="a\r\n").stdout == "<stdin>\tyes\n"


def test_a_nul_in_a_text_is_a_letter_but_in_fasta_is_damage(run):
    for text in b"[\0]", b"123\0", b'["' + b"a" * 900 + b'\0"]':
        assert run("check", "json", "-", stdin=text, status=1).stdout == "1\tno\n"
    assert ":2: a NUL" in run("search", "gnra", "-", stdin=b">r\nAC\0GT", status=2).stderr


def filtered(data, *program):
    return subprocess.run(program, input=data, capture_output=True, check=True).stdout


def test_damaged_archives_are_described_truly(run):
    blocks = filtered(FASTA.encode(), "bgzip")
    assert run("search", "gnra", "-", stdin=blocks * 2).stdout == HIT * 2
    assert "end marker" in run("search", "gnra", "-", stdin=blocks[:-28], status=2).stderr
    for tail in b"x", FASTA.encode():
        data = gzip.compress(FASTA.encode()) + tail
        assert "other bytes follow" in run("search", "gnra", "-", stdin=data, status=2).stderr


def test_a_zstd_window_keeps_to_the_memory_limit(run, command):
    data = filtered(b">r\n" + b"A" * 20_000_000, "zstd", "-1", "--long=30")
    search = ["search", "-e", "'G'", "-", "--threads", "1"]
    assert "window of" in run(*search, "--max-memory", "16M", stdin=data, status=3).stderr
    done = subprocess.run(
        [command, *search],
        input=data,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20)),
    )
    assert (done.returncode, b"window larger" in done.stderr) == (3, True)


@pytest.mark.parametrize(
    ("start", "length", "message"),
    [
        (b">r ", 17 << 20, ":1: the line is longer than the limit of 16"),
        (b">", 70_000, ":1: the name is longer than the limit of 64"),
        (b"H\tVN:Z:1.0\nS\t1\t", 17 << 20, "a line of the assembly graph"),
        (b"# STOCKHOLM 1.0\ns1 ", 17 << 20, "a line of an alignment"),
    ],
)
def test_lines_and_names_have_limits(run, start, length, message):
    data = start + b"A" * length + b"\nACGT\n"
    assert message in run("search", "gnra", "-", "--max-memory", "20M", stdin=data, status=3).stderr


@pytest.mark.parametrize("indexed", [False, True])
def test_shards_see_the_flanks_of_their_hits(run, tmp_path, indexed):
    """This notation skips long runs of N, so a hit depends on letters outside it."""
    (tmp_path / "any.des").write_text("s1\ns1 0 NNN\n")
    runs = "".join("ACG" + "N" * length for length in (12, 4, 25, 10, 9))
    (tmp_path / "in.fa").write_text(f">a\n{runs}\n>b\nACGTA\n>c\n{runs}\n")
    if indexed:
        samtools(tmp_path, "faidx", "in.fa")
    search = ["search", "any.des", "in.fa"]
    shards = [run(*search, "--shard", f"{i}/17").stdout for i in range(1, 18)]
    assert "".join(shards) == run(*search).stdout
    assert sum(shard != "" for shard in shards) > 8


def test_shards_find_records_that_an_index_leaves_out(run, tmp_path):
    for text in ">a\nGAATTC\n>b\nGAATTCGG\n>a\nGAATTC\n", ">a\nGAATTC\n>a x\nGAATTC\n>b\nGAATTC\n":
        (tmp_path / "in.fa").write_text(text)
        samtools(tmp_path, "faidx", "in.fa")
        shards = [run("search", "-e", "'GAATTC'", "in.fa", "--shard", i) for i in ("1/2", "2/2")]
        assert len(places(shards[0]) + places(shards[1])) == 6


@pytest.mark.parametrize(
    "text",
    [
        "LOCUS       p  6 bp    DNA     circular UNK\nORIGIN\n        1 ttcgaa\n//\n",
        "ID   p; circular; DNA; 6 BP.\nSQ   Sequence 6 BP;\n     ttcgaa\n//\n",
        "p\tx\tregion\t1\t6\t.\t+\t.\tIs_circular=true\n##FASTA\n>q\nTTCGAA\n>p\nTTCGAA\n",
        ">q circular=false\nTTCGAA\n>p length=6 circular=true\nTTCGAA\n",
    ],
    ids=["genbank", "embl", "gff3", "fasta"],
)
def test_a_record_may_say_that_it_is_circular(run, text):
    search = ["search", "-e", "'GAATTC'", "--text", text]
    assert "--follow-topology" in run(*search).stderr
    assert places(run(*search, "--follow-topology")) == [("p", "3", "9")] * 2


def test_a_segment_name_with_an_arrow_reads_back_as_one(run):
    gfa = "H\tVN:Z:1.0\nS\ta>b\tCCGAA\nS\tc\tTTCCC\nL\ta>b\t+\tc\t+\t0M\n"
    done = run("search", "-e", "'GAATTC'", "-", "--strand", "forward", stdin=gfa)
    assert done.stdout.split("\t")[5] == ">a%3Eb>c"
    assert "'a%3Eb'" in done.stderr


def test_members_of_an_npz_file_have_plain_names(run, tmp_path):
    run("table", "gnra", "-", "-o", "out.npz", stdin=">../a\nAC\n>/b\nAC\n>c.1|d\nAC\n")
    with np.load(tmp_path / "out.npz") as archive:
        assert archive.files == ["%2E%2E%2Fa", "%2Fb", "c.1|d"]


@pytest.mark.parametrize("output", ["same", "link", "hard"])
@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        (FASTA, "search gnra same -o"),
        (FASTA, "search gnra same --count -o"),
        (FASTA, "search gnra same --report"),
        (FASTA, "check gnra same -o"),
        (FASTA, "table gnra same --format npy -o"),
        ("s: 'a'", "parse same --text a -o"),
        ("s: 'a'", "explain same -o"),
        ("0 1 a", "reach -e a same -o"),
        ("0 1 a", "paths -e a same -o"),
    ],
)
def test_no_output_replaces_an_input(run, tmp_path, content, arguments, output):
    (tmp_path / "same").write_text(content)
    (tmp_path / "link").symlink_to("same")
    (tmp_path / "hard").hardlink_to(tmp_path / "same")
    assert "it is the input same" in run(*arguments.split(), output, status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == [content] * 3


def test_no_output_replaces_another_or_a_redirected_input(run, command, tmp_path):
    (tmp_path / "link").symlink_to("out")
    done = run("search", "gnra", "--text", FASTA, "-o", "out", "--report", "./link", status=2)
    assert "also the output" in done.stderr
    (tmp_path / "in.fa").write_text(FASTA)
    for redirected in "- -o in.fa < in.fa", "in.fa >> in.fa":
        line = f"'{command}' search gnra {redirected}"
        assert subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True).returncode == 2
        assert (tmp_path / "in.fa").read_text() == FASTA


@pytest.mark.parametrize(
    ("suffix", "decompress"),
    [
        ("gz", lambda data: filtered(data, "bgzip", "-d")),
        ("xz", lzma.decompress),
        ("bz2", bz2.decompress),
        ("zst", lambda data: filtered(data, "zstd", "-d")),
    ],
)
@pytest.mark.parametrize("repeats", [0, 9000])
def test_an_output_is_compressed_as_its_name_says(run, tmp_path, suffix, decompress, repeats):
    search = ["search", "-e", "'AAC'", "--text", ">r\nT" + "AAC" * repeats]
    run(*search, "-o", f"hits.bed.{suffix}")
    assert (
        decompress((tmp_path / f"hits.bed.{suffix}").read_bytes()).decode() == run(*search).stdout
    )


def test_the_help_describes_each_bundled_grammar(run):
    listed = run("--help").stdout.split("bundled grammars:\n")[1].split("\n\n")[0].splitlines()
    assert any("gnra" in line and "tetraloop" in line for line in listed)
    assert [line for line in listed if len(line.split()) < 3 or len(line) > 100] == []
