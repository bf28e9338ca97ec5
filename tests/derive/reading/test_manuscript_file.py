import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from derive import InputError
from derive.reading.manuscript.displays import read_manuscript


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "main.tex"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_manuscript(path)

    return read


def displays(manuscript):
    return [x for x in manuscript.equations if not x.is_inline]


def sides(manuscript):
    relations = (y for x in displays(manuscript) for y in x.relations)
    return ["=".join("".join(side.split()) for side in x.sides) for x in relations]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[ a = b \] $$c = d$$ $e=f$$g=h$ \(i=j\)", ["a=b", "c=d"]),
        (r"\begin{multline*} a = b \\ + c \\[2pt] - d. \end{multline*}", ["a=b+c-d"]),
        (
            r"\begin{eqnarray} a &=& b \nonumber\\ && \times c \\ &=& d \end{eqnarray}",
            [r"a=b\timesc=d"],
        ),
        (r"\begin{align} a &= b & c &= d \\ -e &= f \end{align}", ["a=b", "c=d", "-e=f"]),
        (
            r"\begin{gather} a = b, \qquad c = f(x, y) \\ d = 0,5 \end{gather}",
            ["a=b", "c=f(x,y)", "d=0,5"],
        ),
        (
            r"\begin{equation}\begin{split} a &= (b \\ &+ c) \end{split}\end{equation}",
            [r"a=(b\\&+c)"],
        ),
        (r"\begin{alignat}{2} a &= b \end{alignat} \[\boxed{c = d}\]", ["a=b", "c=d"]),
        ("% \\[a=b\\]\n\\[c=%d\n e\\] 5\\% \\[f=g\\] \\\\% \\[h=i\\]", ["c=e", "f=g"]),
        (r"\verb|\[a=b\]| \begin{verbatim}\[c=d\]\end{verbatim} \url{a%b} \[e=f\]", ["e=f"]),
        (r"\iffalse \[a=b\] \else \[c=d\] \fi \newif\ifx\xtrue \ifx \[e=f\]\fi", ["c=d", "e=f"]),
        (
            "a stray $ or { \n\n \\[a=b\\] \\begin{equation} c \\begin{align}d=e\\end{align}",
            ["a=b", "d=e"],
        ),
        (r"\newcommand{\f}[2][x]{#1+#2} \[a = \f{y} + \f[z]w\]", ["a=x+y+z+w"]),
        (r"\def\a{x+y}\def\b#1{#1^2} \[c = \frac\a2 \b z\]", [r"c=\frac{x+y}{2}z^2"]),
        (r"\def\be#1\ee{\begin{equation}#1\end{equation}} \be a=b \ee", ["a=b"]),
        (r"\newcommand\be{\begin{equation}}\let\ee=\relax \be a=b \ee\end{equation}", ["a=b"]),
        (r"\newenvironment{eq}{\[}{\]} \begin{eq} a=b \end{eq}", ["a=b"]),
        (r"\DeclareMathOperator*{\E}{erfc} \[a=\E(x)\]", [r"a=\operatorname{erfc}(x)"]),
        (r"\let\old\sin \renewcommand{\sin}{2\old} \[a=\sin x\]", [r"a=2\sinx"]),
        (r"\def\a{1} {\def\a{2} \[x=\a\]} \providecommand\a{3} \[y=\a\]", ["x=2", "y=1"]),
        (r"\renewcommand\pi{\ifnum1=2 3\fi} \[x=\pi\]", [r"x=\unexpandedpi"]),
    ],
)
def test_displays_are_found_with_their_lines_joined_and_macros_expanded(read, text, expected):
    assert sides(read(text)) == expected


def test_each_numbered_row_has_its_label_and_the_line_of_its_environment(read):
    text = r"""\newcommand{\long}{one
    two}
    \begin{align}
      \label{first} a &= b \nonumber \\
        &+ c \\
      % check: v_B
      d &= e \quad \text{for } x > 0, \label{second} \\
      \label{third} f &\to g \quad (t\to\infty)
    \end{align}"""
    found = displays(read(text))
    assert [(x.place.line, x.label) for x in found] == [(3, "first"), (3, "second"), (3, "third")]
    assert [(x.relations[0].result, x.relations[0].remarks) for x in found] == [
        (None, []),
        ("v_B", ["x > 0"]),
        (None, [r"t\to\infty"]),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encoding_and_line_ends_change_nothing(read, encoding, line_end):
    text = "Température % déjà\n\n\\[ a = b \\]\n"
    assert read(text.replace("\n", line_end).encode(encoding)) == read(text)


def test_a_declared_code_page_is_used(read):
    assert sides(read("\\usepackage[cp1253]{inputenc}\\[α = 1\\]".encode("cp1253"))) == ["α=1"]


def test_inputs_are_followed_inside_the_folder_only(tmp_path):
    folder = tmp_path / "paper"
    (folder / "parts").mkdir(parents=True)
    (tmp_path / "outside.tex").write_text(r"\[x=y\]")
    (folder / "macros.tex").write_text(r"\def\a{b}")
    (folder / "parts" / "one.tex").write_text("\n\\[a=\\a\\] \\input{main}")
    inputs = r"\input macros \include{parts/one} \input{../outside} \input{absent}"
    (folder / "main.tex").write_text(rf"{inputs} \input{{{(tmp_path / 'outside').as_posix()}}}")
    found = read_manuscript(folder / "main.tex")
    assert (sides(found), found.equations[0].place) == (["a=b"], ("parts/one.tex", 2))
    causes = ["includes itself", "outside the", "no such file", "outside the"]
    assert all(cause in note for cause, note in zip(causes, found.skipped, strict=True))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\def\a{x\a} \[\a\]", r"line 1 of main.tex: the macro \\a calls itself"),
        (r"\newcommand\a{\b\b}\newcommand\b{\a} \a", "calls itself"),
        (r"\def\a#1{#1{#1#1}}\a\a", "limit"),
        pytest.param(r"\def\a#1{#1#1#1#1}" + r"\a{" * 12 + "x" + "}" * 12, "tokens", id="growth"),
        pytest.param("x" * 2_000_001, "limit of 2000000 bytes", id="size"),
        pytest.param(r"\[\]" * 10_001, "limit of 10000", id="displays"),
    ],
)
def test_a_manuscript_beyond_a_limit_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


PIECES = (
    r"\[ \] $ $$ { } [ ] ( ) \{ = & \\ , . % # #1 a \a \b \def \let \newcommand \newenvironment "
    r"\DeclareMathOperator \begin{align} \end{align} \begin{array}{l} \end{array} \begin \end "
    r"\input \label{a} \text{for} \quad \to \frac \sqrt \iffalse \else \fi \newif \verb \ "
    "%check:v_B"
)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.binary(max_size=30) | st.lists(st.sampled_from([*PIECES.split(), " ", "\n"])).map("".join)
)
def test_any_file_gives_equations_or_our_own_error(read, text):
    try:
        found = read(text)
    except InputError as error:
        assert "main.tex: " in str(error)
    else:
        assert all(x.place.line >= 1 and (x.relations or x.fault) for x in displays(found))
