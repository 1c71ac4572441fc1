// What the app needs in the browser: buttons in table rows, and a focus that is never lost.
$(function () {
  $(document).on("click", "[data-input]", function () {
    Shiny.setInputValue(this.dataset.input, this.dataset.value, { priority: "event" });
  });

  // Enter in a form's field presses its button, once the field has been sent.
  $(document).on("keydown", "[data-submit] input", function (event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    $(this).trigger("change");
    document.getElementById($(this).closest("[data-submit]").data("submit")).click();
  });

  Shiny.addCustomMessageHandler("asyncFDR-focus", (id) => document.getElementById(id).focus());

  // A closed dialog or a redrawn table drops the focus, which goes back to where it was.
  let last = null;
  $(document).on("focusin", function (event) {
    if (!event.target.closest(".modal")) last = event.target;
  });
  const twin = (button) => Array.from(document.querySelectorAll("[data-input]")).find(
    (other) => other.dataset.input === button.dataset.input &&
      other.dataset.value === button.dataset.value
  );
  const refocus = function () {
    if (!last || document.activeElement !== document.body) return;
    (last.isConnected ? last : twin(last))?.focus({ preventScroll: true });
  };
  $(document).on("hidden.bs.modal", () => setTimeout(refocus));
  $(document).on("shiny:value", function () {
    if (document.activeElement.matches("[data-input]")) setTimeout(refocus, 50);
  });

  // A dialog that must be answered can still be cancelled with Escape.
  $(document).on("keydown", ".modal", function (event) {
    if (event.key === "Escape") $(this).find("[data-bs-dismiss]")[0]?.click();
  });
});
