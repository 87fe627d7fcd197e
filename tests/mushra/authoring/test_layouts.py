"""Which file is which condition of which item, from the names alone."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.authoring.scaffold.readings import likeliest


def grouping(grid):
    """The files of each condition and of each item, whatever they are called."""
    items = {item for names in grid.values() for item in names}
    return (
        {frozenset(names.values()) for names in grid.values()},
        {frozenset(n[item] for n in grid.values() if item in n) for item in items},
    )


def assert_read(expected):
    names = sorted(name for each in expected.values() for name in each.values())
    found = likeliest(names, None)
    assert found, names
    assert grouping(found) == grouping(expected), (names, found)
    return found


def laid_out(forms, items):
    """`forms` has each condition's names, with `{}` for the item."""
    return {form: {item: form.format(item) for item in items.split()} for form in forms.split()}


# The shapes of pages of samples and of tools' output folders, and the conditions to be found.
@pytest.mark.parametrize(
    ("forms", "items", "conditions"),
    [
        ("GT/set_gt_{} VOC/set_voc_{} VOC_B/set_voc_b_{}", "1 2", "GT VOC VOC_B"),
        ("GT/e2e_gt_{} V1/e2e_v1_500_{} MG_MPD/e2e_mg_mpd_500_{}", "1 2 3", "GT V1 MG_MPD"),
        ("gt/{} voc/{}_generated_e2e ours/{}_16k", "LJ001-0001 LJ002-0017", "gt voc ours"),
        ("gt/{} voc/{}_generated", "LJ001-0001", "gt voc"),
        ("gt/gt{} Big-GAN/biggan{}", "1 2 10", "gt Big-GAN"),
        ("ref/{0}_orig_{0} HiFi/{0}_hg_{0}", "a b c", "ref HiFi"),
        ("ref/{}_orig x/x-{} y/{}", "bell cat", "ref x y"),
        ("ref/00{} opus/{}", "1 2 3", "ref opus"),
        ("clean_testset_wav/{} noisy_testset_wav/{}", "p232_001 p257_002", None),
        ("ref/{} opus/32/{} opus/64/{} aac/64/{}", "a b", "ref opus/32 opus/64 aac/64"),
        ("{}/gt/1 {}/tts/1", "male female", "gt tts"),
        ("ref/{} coded/{}_opus coded/{}_aac", "bell cat", "ref opus aac"),
        ("ref/{} a/{}_3k a/{}_6k b/{}_3k b/{}_6k", "x y", "ref a/3k a/6k b/3k b/6k"),
        ("{0}/{0}_clean {0}/{0}_noisy {0}/{0}_net_v2", "a b", "clean noisy net_v2"),
        ("{0}/sample_gt {0}/sample_ours", "1 2 3", "gt ours"),
        ("{0}/alpha {0}/beta", "01 02 03", "alpha beta"),
        ("{0}/baseline {0}/proposed", "bell cat", "baseline proposed"),
        ("{0}/{0} {0}/{0}_opus {0}/{0}_aac", "bell cat", None),
        ("alpha/{} beta/{}", "bell cat dog", "alpha beta"),
        ("alpha/{}_generated beta/{}_generated", "1 2", "alpha beta"),
        ("v1/{} v2/{} v3/{}", "bell cat", "v1 v2 v3"),
        ("{}_gt {}_gt_mel {}_fs2", "u1 u2 u3", "gt gt_mel fs2"),
        ("set_gt_{} set_voc_{} set_voc_b_{}", "1 2", "gt voc voc_b"),
        ("{}_alpha {}_beta {}_gamma", "u1 u2", "alpha beta gamma"),
        ("baseline_{} ours_large_{}", "bell cat dog", "baseline ours_large"),
        ("{}_sysA {}_sysB", "male_1 male_2 female_1 female_2", "sysA sysB"),
        ("{}_ref {}_opus_6kbps {}_codec_1.5kbps", "a b", "ref opus_6kbps codec_1.5kbps"),
        ("{}_clean {}_noisy", "f/p1_1 f/p1_2 m/p2_1", "clean noisy"),
        ("{} {}_opus {}_aac", "bell cat", None),
        ("gt{} ours{} base{}", "1 2", "gt ours base"),
        ("{}Ref {}Opus", "bell cat", "Ref Opus"),
        ("ref one two", "only", "ref one two"),
        ("参考/{} 系统一/{}", "句子一 句子二", "参考 系统一"),
    ],
)
def test_layouts_that_people_have(forms, items, conditions):
    found = assert_read(laid_out(forms, items))
    assert not conditions or set(found) == set(conditions.split())


def test_item_folders_whose_files_have_a_prefix_of_their_own():
    items = {"01": "talkerA_cafe", "02": "talkerB_cafe", "03": "talkerC_street_5dB"}
    conditions = ["clean", "noisy", "net_v2"]
    expected = {c: {item: f"{item}/{own}_{c}" for item, own in items.items()} for c in conditions}
    assert assert_read(expected) == expected


def test_names_that_share_only_their_ending():
    noisy = {"1": "book_11_snr5_fileid_1", "2": "book_73_snr12_fileid_2"}
    expected = {c: {item: f"{c}/{name}" for item, name in noisy.items()} for c in ("noisy", "enh")}
    assert_read(expected | {"clean": {item: f"clean/clean_fileid_{item}" for item in noisy}})


def test_a_similar_name_is_another_item_where_the_rest_match_exactly():
    both = {"1": "f_mic_1", "2": "f_mic_2"}
    expected = {c: {item: f"{c}/{name}" for item, name in both.items()} for c in ("ref", "x")}
    expected["ref"]["3"], expected["x"]["4"] = "ref/f_mic_3", "x/m_mic_3"
    assert_read(expected)


@pytest.mark.parametrize(
    "names",
    [
        "x y",
        "LJ_001 LJ_002 LJ_003",
        "ref/x b/y",
        "ref/bell_16k b/cat_16k",
        "a/x a/y",
        "a/1 b/2",
        "a/w a/x b/y b/z",
    ],
)
def test_unrelated_files_are_not_forced_into_a_table(names):
    assert likeliest(names.split(), None) is None


FORMS = [
    "{condition}/{item}",
    "{condition}/{item}{_}{lower}",
    "{condition}/{lower}{_}{item}",
    "{condition}/set{_}{lower}{_}{item}",
    "{condition}/{item}{_}out{number}",
    "{item}/{condition}",
    "{item}/{item}{_}{condition}",
    "take{place}/{item}{_}{condition}",
    "{item}{_}{condition}",
    "{condition}{_}{item}",
    "set{_}{condition}{_}{item}",
]
SYSTEMS = ["baseline", "ours", "Ours_Large", "opus_32", "opus_64", "HiFi-GAN", "net_v2", "noisy"]
ITEMS = [
    ["1", "2", "3", "10", "11"],
    ["p225_001", "p225_002", "p226_001", "p301_017", "p226_002"],
    ["bell", "queen_bee", "castanets", "glock", "sea-shore"],
    ["sample 1", "sample 2", "sample 3", "sample 4", "sample 12"],
]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.sampled_from(FORMS),
    st.sampled_from("_- "),
    st.sampled_from([[], ["ref"], ["GT"], ["ground_truth"], ["Original"]]),
    st.lists(st.sampled_from(SYSTEMS), min_size=2, max_size=5, unique=True),
    st.sampled_from(ITEMS).flatmap(
        lambda pool: st.lists(st.sampled_from(pool), min_size=2, unique=True)
    ),
    st.data(),
)
def test_any_regular_layout_is_read_even_with_a_file_missing(
    form, separator, reference, systems, items, data
):
    conditions = reference + systems
    expected = {
        condition: {
            item: form.format(
                condition=condition,
                lower=condition.lower(),
                number="abcdef"[number],
                item=item,
                place=place,
                _=separator,
            )
            for place, item in enumerate(items)
        }
        for number, condition in enumerate(conditions)
    }
    if len(items) > 2 and len(conditions) > 2 and data.draw(st.booleans()):
        condition, item = data.draw(st.sampled_from(list(product(conditions, items))))
        del expected[condition][item]
    assert_read(expected)
