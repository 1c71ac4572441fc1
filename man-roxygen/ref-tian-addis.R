#' @references Tian, J. and Ramdas, A. (2019). ADDIS: an adaptive discarding algorithm for online
#'   FDR control with conservative nulls. *Advances in Neural Information Processing Systems*, 32.
