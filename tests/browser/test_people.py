"""From a planner's own files to a plan, with no other program."""

from playwright.sync_api import expect

from tests.files.reading.test_rasters import raster
from tests.helpers import CASES


def test_philadelphias_table_and_boundaries_become_a_plan(visit, data):
    visitor, table = visit(), data / "people" / "DECENNIALPL2020.P1-Data.csv"
    panel = visitor.upload("Demand", data / "people" / "philadelphia_2010.geojson")
    visitor.drop(table)
    visitor.unfold_file("philadelphia_2010.geojson")
    expect(panel).to_contain_text("1,151 of 1,336 shapes matched")
    visitor.press("Done")
    expect(visitor.map().locator(".sl-left_out")).to_have_count(185)
    visitor.screenshot("unmatched-shapes")

    panel = visitor.upload("Demand", data / "people" / "philadelphia_2020.geojson", table)
    expect(panel).to_contain_text("total weight 1,603,797")
    visitor.unfold_file("philadelphia_2020.geojson")
    visitor.choose("Weight", "P1_003N: Total: Population of one race: White alone")
    expect(panel).to_contain_text("total weight 582,636")
    visitor.choose("Weight", "P1_001N")
    visitor.screenshot("joined-table")
    visitor.press("Done")
    expect(visitor.figure("Total weight")).to_contain_text("1,603,797")
    visitor.solve()
    expect(visitor.page.get_by_text("weight 'P1_001N'")).to_be_attached()


def test_a_far_row_is_mended_or_left_out_with_one_press(visit):
    visitor = visit()
    visitor.upload("Demand", CASES / "files" / "lost-minus.csv")
    visitor.press("Done")
    expect(visitor.page.get_by_text("397 km from the rest")).to_be_visible()
    visitor.screenshot("far-row")
    visitor.press("Leave it out")
    expect(visitor.figure("Total weight")).to_contain_text("400")
    visitor.press("Undo")
    visitor.press("Mend it")
    expect(visitor.page.get_by_text("from the rest")).to_have_count(0)
    expect(visitor.figure("Total weight")).to_contain_text("500")


def test_a_doubt_about_a_file_is_answered_with_a_button_and_notes_are_folded(visit, tmp_path):
    (tmp_path / "a.csv").write_text("A title\nlon,lat,jobs,**cars**\n7,50,1,10\n7.02,50.01,2,20\n")
    visitor = visit()
    panel = visitor.upload("Demand", tmp_path / "a.csv")
    expect(panel.get_by_text("every row counts as 1")).to_be_visible()
    expect(panel.get_by_text("above the table")).to_be_hidden()
    visitor.screenshot("doubt")
    visitor.press("Use '**cars**'")
    expect(panel).to_contain_text("total weight 30")
    expect(panel.get_by_text("every row counts as 1")).to_have_count(0)
    visitor.unfold_file("a.csv")
    expect(panel.get_by_text("above the table")).to_be_visible()


def test_a_refusal_is_a_question_that_waits_and_a_kept_reading_is_not_asked_again(visit, tmp_path):
    (tmp_path / "a.csv").write_text("lon;lat;population;residents\n7.0;50.0;1.200;1\n7.02;50.01;2.500;2\n")
    visitor = visit()
    visitor.upload("Demand", tmp_path / "a.csv")
    visitor.screenshot("refusal-as-question")
    visitor.press("Remove")
    expect(visitor.page.get_by_role("button", name="The comma")).to_have_count(0)
    visitor.upload("Demand", tmp_path / "a.csv")
    visitor.press("Done")
    visitor.screenshot("reminder")
    visitor.press("Answer")
    visitor.press("The comma")
    dialog = visitor.page.get_by_role("dialog")
    expect(dialog).to_contain_text("total weight 3,700")
    visitor.screenshot("question")
    visitor.press("Keep it as it is")
    expect(dialog.get_by_role("button", name="Use 'residents'")).to_be_hidden()
    visitor.page.reload()
    visitor.map()
    visitor.press("Upload")
    visitor.unfold("How it was read")
    expect(dialog.get_by_text("Kept as it is, by choice")).to_be_visible()
    expect(dialog.get_by_role("button", name="Keep it as it is")).to_have_count(0)
    visitor.screenshot("answered")


def test_a_raster_and_clinics_are_asked_about_and_a_role_is_changed(visit, tmp_path):
    (tmp_path / "a.tif").write_bytes(raster([[100, 200], [300, 400]], corner=(10, 0.02)).data)
    (tmp_path / "clinics.csv").write_text("lon,lat\n10.01,0.01\n")
    visitor = visit()
    panel = visitor.drop(tmp_path / "clinics.csv", tmp_path / "a.tif")
    expect(panel.get_by_text("What is this file for?")).to_have_count(2)
    visitor.press("Existing facilities")
    visitor.press("Demand")
    expect(panel).to_contain_text("total weight 1,000")
    visitor.choose("Role of clinics", "Candidate sites")
    visitor.unfold_file("a.tif")
    visitor.choose("Its values are", "People per square km")
    expect(panel).to_contain_text("total weight 1,231")
    visitor.press("Done")
    expect(visitor.figure("Existing")).to_have_text("0 facilities")
    expect(visitor.map().get_by_role("complementary")).to_contain_text("Candidate site")
