for (const button of document.querySelectorAll("button")) button.onclick = async () => {
  const code = button.nextElementSibling;
  getSelection().selectAllChildren(code);
  const done = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
  button.classList.toggle("copied", done || document.execCommand("copy"));
};
