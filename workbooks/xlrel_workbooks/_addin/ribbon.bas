Attribute VB_Name = "xlrel_ribbon"
' Written by xlrel. The ribbon asks for files here, and Python does the work.
' No function depends on this module, and none of it runs until a button is pressed.
Option Explicit
Option Private Module

Public Sub XlrelPressed(ByVal control As Object)
    Dim answer As Variant, subject As Variant, target As Variant, copy As String
    On Error GoTo failed
    subject = control.Tag
    target = ""
    If Left$(control.ID, 4) = "book" And ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first.", vbInformation, "xlrel"
        Exit Sub
    End If
    Select Case Split(control.ID, "_")(0)
        Case "new"
            target = Application.GetSaveAsFilename(subject, "Workbook (*.xlsx), *.xlsx")
        Case "bookLoad"
            subject = Application.GetOpenFilename("Data (*.*), *.*", , "The data to load")
            If VarType(subject) = vbBoolean Then Exit Sub
            target = Application.GetSaveAsFilename("with new data", "Workbook (*" & XlrelSuffix() & "), *" & XlrelSuffix())
        Case "bookExport"
            target = Application.GetSaveAsFilename("report", "PDF (*.pdf), *.pdf, Values (*.xlsx), *.xlsx")
        Case "bookExplain"
            subject = ActiveCell.Worksheet.Name & "!" & ActiveCell.Address(False, False)
    End Select
    If VarType(target) = vbBoolean Then Exit Sub
    If Left$(control.ID, 4) = "book" Then
        copy = XlrelPython.CallUDF("$module", "scratch_path", Array(XlrelSuffix()))
        ActiveWorkbook.SaveCopyAs copy
    End If
    answer = XlrelPython.CallUDF("$module", "press", Array(control.ID, subject, target, copy))
    If answer(LBound(answer)) <> "" Then Application.Workbooks.Open answer(LBound(answer))
    If answer(UBound(answer)) <> "" Then MsgBox answer(UBound(answer)), vbInformation, "xlrel"
    Exit Sub
failed:
    MsgBox "That did not work; run xlrel doctor. " & Err.Description, vbExclamation, "xlrel"
End Sub

Private Function XlrelSuffix() As String
    XlrelSuffix = ".xlsx"
    If InStr(ActiveWorkbook.Name, ".") > 0 Then
        XlrelSuffix = Mid$(ActiveWorkbook.Name, InStrRev(ActiveWorkbook.Name, "."))
    End If
End Function
