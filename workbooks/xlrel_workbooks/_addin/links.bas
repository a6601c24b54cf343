Attribute VB_Name = "xlrel_links"
' Written by xlrel. Excel stores the add-in's full path with every call, and does not find it again
' by its name alone. So a workbook from another machine is pointed at this add-in as it opens.
Option Explicit
Option Private Module

Private Const EXCEL_LINKS As Long = 1

Private watcher As Object

Public Sub XlrelWatch()
    Dim book As Variant
    On Error Resume Next
    Set watcher = New LinkWatcher
    Set watcher.Host = Application
    For Each book In Application.Workbooks
        XlrelRepair book
    Next book
End Sub

Public Sub XlrelRepair(ByVal book As Object)
    Dim sources As Variant, source As Variant
    On Error GoTo done
    sources = book.LinkSources(EXCEL_LINKS)
    If Not IsArray(sources) Then Exit Sub
    For Each source In sources
        If XlrelIsForeign(CStr(source)) Then book.ChangeLink source, ThisWorkbook.FullName, EXCEL_LINKS
    Next source
done:
End Sub

Private Function XlrelIsForeign(ByVal path As String) As Boolean
    Const ENDING As String = "\$addin"
    If LCase$(path) = LCase$(ThisWorkbook.FullName) Then Exit Function
    XlrelIsForeign = (Right$("\" & LCase$(Replace(path, "/", "\")), Len(ENDING)) = ENDING)
End Function
